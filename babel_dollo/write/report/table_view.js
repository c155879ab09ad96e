// One page of the table beside the tree.

const PAGE_ROWS = 100;
const ROW_HEIGHT = 25;
const HEAD_HEIGHT = 26;
const TABLE_FONT = 13;
const CELL_PADDING = 13;
// Number columns give way until a text column has this much, or enough for nine in ten of its cells.
const ROOM_FOR_NAMES = 230;
const ROOM_FOR_OTHER_TEXT = 160;

const listed = { rows: [], page: 0, sitesInView: [] };

const tableBody = () => byId(listed.table.id).tBodies[0];
const rowsOnPage = () => listed.rows.slice(listed.page * PAGE_ROWS, (listed.page + 1) * PAGE_ROWS);

/** At most how many rows are in view, whichever tab is open. */
const tableCapacity = () => Math.max(1, Math.ceil((byId("side").clientHeight - 96) / ROW_HEIGHT));

const sitesOfGroup = (group) => group?.members.filter((site) => site.present).sort((a, b) => b.present - a.present);

/** The table of groups shows no sites, so it gives those of the chosen group. */
const sitesListed = ({ group }) => (listed.table.siteOf ? [...new Set(listed.rows.map(listed.table.siteOf))] : (sitesOfGroup(group) ?? []));

function sitesInView({ group }) {
  const { siteOf } = listed.table;
  if (!siteOf) return sitesOfGroup(group) ?? listed.sitesInView;
  const frame = byId("table-frame");
  const rows = tableBody().rows;
  const isInView = (_, at) => {
    const middle = rows[at].offsetTop + rows[at].offsetHeight / 2 - frame.scrollTop;
    return middle > HEAD_HEIGHT && middle < frame.clientHeight;
  };
  return (listed.sitesInView = [...new Set(rowsOnPage().filter(isInView).map(siteOf))]);
}

/** The columns that fit, each with the texts of its cells and its width. */
function fittedColumns(records, room) {
  const columns = listed.columns.filter((column) => !column.isInName).map((column) => {
    const texts = records.map((record) => column.show(column.value(record), record));
    const isSorted = column === listed.sortedBy;
    const heading = textWidth(column.title, TABLE_FONT) + (isSorted ? 14 : 2);
    const sorted = texts.map((text) => textWidth(text, TABLE_FONT)).sort((a, b) => a - b);
    const [usual, width] = [Math.floor(sorted.length * 0.9), -1].map((at) => CELL_PADDING + Math.max(heading, sorted.at(at) ?? 0));
    return { ...column, texts, isSorted, usual, width };
  });
  const wanted = ({ isCutAtEnd, usual }) => Math.min(usual, isCutAtEnd ? ROOM_FOR_OTHER_TEXT : ROOM_FOR_NAMES);
  const widths = (scale) => columns.map((column) => (column.isText ? Math.min(column.width, scale * wanted(column)) : column.width));
  const total = (scale) => widths(scale).reduce((sum, width) => sum + width);
  for (let at = columns.length - 1; at >= 0 && total(1) > room; at--) {
    if (!columns[at].isKept && !columns[at].isSorted) columns.splice(at, 1);
  }
  let scale = 4;
  while (scale > 0.2 && total(scale) > room) scale -= 0.01;
  return widths(scale).map((width, at) => ({ ...columns[at], width: (width * room) / total(scale), shorten: shortener(columns[at].texts) }));
}

function headCell({ key, title, hint, isText, isSorted, rising, width }) {
  const willRise = isSorted ? !listed.rising : rising;
  const direction = !isSorted ? "none" : listed.rising ? "ascending" : "descending";
  return html("th", { scope: "col", class: isText ? "text" : null, "data-key": key, "aria-sort": direction, style: `width: ${Math.floor(width)}px` },
    link(title, { sort: willRise ? key : `-${key}` }, { id: `sort-${key}`, class: null, title: hint ?? null }));
}

function tableRow(record, at, columns) {
  const { choiceKey } = listed.table;
  const cells = columns.map(({ key, isText, isCutAtEnd, texts, width, shorten }) => {
    const text = isText && !isCutAtEnd ? shorten(texts[at], TABLE_FONT, width - CELL_PADDING) : texts[at];
    return html("td", { class: isText ? "text" : null, title: isText ? texts[at] : null, "data-key": key },
      key === "label" ? html("button", { type: "button", class: "link", "aria-label": texts[at] }, text) : text);
  });
  // The table lists a chosen clade's sites, so choosing it again goes back to those.
  const click = () => choose({ site: null, [choiceKey]: record === currentChoice()[choiceKey] && choiceKey !== "clade" ? null : record });
  return html("tr", { [`data-${choiceKey}`]: FIELDS[choiceKey].write(record), class: record.ascertainment ? "ascertainment" : null, click }, cells);
}

function showPage() {
  const { table, rows, page } = listed;
  const [frame, records, first] = [byId("table-frame"), rowsOnPage(), page * PAGE_ROWS];
  const columns = fittedColumns(records, widthOf("table-frame"));
  frame.replaceChildren(html("table", { id: table.id },
    html("thead", {}, html("tr", {}, columns.map(headCell))),
    withArrows(html("tbody", {}, records.map((record, at) => tableRow(record, at, columns))))));
  byId("shown").textContent = rows.length
    ? `${brief(first + 1)}–${brief(first + records.length)} of ${plural(rows.length, table.noun)}`
    : `No ${table.noun} matches.`;
  byId("previous").disabled = page === 0;
  byId("next").disabled = first + PAGE_ROWS >= rows.length;
  markChosenRow();
}

function turnTo(page) {
  listed.page = page;
  showPage();
  byId("table-frame").scrollTop = 0;
  refreshStrip();
}

function showTable(choice) {
  Object.assign(listed, listingOf(choice));
  showControls(choice, listed.table);
  turnTo(0);
}

/** The table is one Tab stop: the chosen row, or else the first. */
function markChosenRow() {
  const rows = [...tableBody().rows];
  const chosen = rows[rowsOnPage().indexOf(currentChoice()[listed.table.choiceKey])];
  for (const row of rows) {
    if (row === chosen) row.setAttribute("aria-current", "true");
    else row.removeAttribute("aria-current");
    row.querySelector("button").tabIndex = row === (chosen ?? rows[0]) ? 0 : -1;
  }
  return chosen;
}

function revealChosenRow() {
  const page = Math.floor(listed.rows.indexOf(currentChoice()[listed.table.choiceKey]) / PAGE_ROWS);
  if (page >= 0 && page !== listed.page) turnTo(page);
  const row = markChosenRow();
  const frame = byId("table-frame");
  if (row && (row.offsetTop < frame.scrollTop + HEAD_HEIGHT || row.offsetTop + row.offsetHeight > frame.scrollTop + frame.clientHeight)) {
    frame.scrollTop = row.offsetTop - frame.clientHeight / 2;
  }
}
