// The table beside the tree: tabs, search, sorting and pages.

const PAGE_ROWS = 100;
const ROW_HEIGHT = 25;
const HEAD_HEIGHT = 26;

const byName = new Intl.Collator("en", { numeric: true }).compare;
const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("_", " ").toLowerCase();
const listed = { table: TABLES[0], rows: [], page: 0, sitesInView: [] };

const tableBody = () => byId(listed.table.id).tBodies[0];
const rowsOnPage = () => listed.rows.slice(listed.page * PAGE_ROWS, (listed.page + 1) * PAGE_ROWS);

/** At most how many rows are in view, whichever tab is open. */
const tableCapacity = () => Math.max(1, Math.ceil((byId("side").clientHeight - 96) / ROW_HEIGHT));

/** The table of groups shows no sites, so it gives those of the chosen group, or the last ones. */
function sitesInView() {
  const { siteOf } = listed.table;
  if (!siteOf) return currentChoice().group?.members.filter((site) => site.present).sort((a, b) => b.present - a.present) ?? listed.sitesInView;
  const frame = byId("table-frame");
  const [rows, records] = [[...tableBody().rows], rowsOnPage()];
  const isInView = (_, at) => {
    const middle = rows[at].offsetTop + rows[at].offsetHeight / 2 - frame.scrollTop;
    return middle > HEAD_HEIGHT && middle < frame.clientHeight;
  };
  return (listed.sitesInView = [...new Set(records.filter(isInView).map(siteOf))]);
}

function arrangeRows() {
  const { table } = listed;
  const query = searchable(table.query.trim());
  const { sortedBy: { key, isText }, rising } = table;
  const order = (a, b) => {
    if (a[key] === null || b[key] === null) return (a[key] === null) - (b[key] === null);
    return (isText ? byName(a[key], b[key]) : a[key] - b[key]) * (rising ? 1 : -1);
  };
  let records = table.records;
  let note = table.note;
  if (table === TABLES[0]) {
    const { group } = currentChoice();
    const partition = byId("partition").value;
    const members = partition && expandRuns(DATA.partitions[partition - 1].members);
    records = (group?.members ?? SITES).filter((site) => !members || members[site.index]);
    note = group && [`Only the sites of ${group.label}. `, link("Show all", { group: null })];
  }
  byId("table-note").hidden = !note;
  byId("table-note").replaceChildren(...[note || []].flat());
  listed.rows = records
    .filter((record) => !query || String(record.site) === query || (record.searchable ??= searchable(table.textOf(record))).includes(query))
    .sort(order);
  turnTo(0);
}

function tableRow(record) {
  const { columns, choiceKey, idOf } = listed.table;
  const cells = columns.map(({ key, isText, isWide, show }) => {
    const content = key === "label" ? html("button", { type: "button", class: "link", tabindex: -1 }, show(record)) : (show ?? String)(record[key], record);
    return html("td", { class: isText ? `text${isWide ? " wide" : ""}` : null, title: isText ? record[key] : null, "data-key": key }, content);
  });
  const click = () => choose({ site: null, [choiceKey]: record === currentChoice()[choiceKey] ? null : record });
  return html("tr", { [`data-${choiceKey}`]: idOf(record), class: record.ascertainment ? "ascertainment" : null, click }, cells);
}

function turnTo(page) {
  const { table, rows } = listed;
  const first = page * PAGE_ROWS;
  listed.page = page;
  const shown = rowsOnPage();
  tableBody().replaceChildren(...shown.map(tableRow));
  byId("shown").textContent = rows.length
    ? `${brief(first + 1)}–${brief(first + shown.length)} of ${plural(rows.length, table.noun)}`
    : `No ${table.noun} matches.`;
  byId("previous").disabled = page === 0;
  byId("next").disabled = first + PAGE_ROWS >= rows.length;
  byId("table-frame").scrollTop = 0;
  table.columns.forEach((column, at) => {
    const direction = table.rising ? "ascending" : "descending";
    byId(table.id).tHead.rows[0].cells[at].setAttribute("aria-sort", column === table.sortedBy ? direction : "none");
  });
  markChosenRow();
  refreshStrip();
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

function openTab(table) {
  listed.table = table;
  for (const each of TABLES) {
    byId(each.id).hidden = each !== table;
    byId(`${each.id}-tab`).setAttribute("aria-selected", each === table);
  }
  byId("search").value = table.query;
  byId("partition").hidden = table !== TABLES[0] || !DATA.partitions.length;
  arrangeRows();
  revealChosenRow();
}

function tableElement(table) {
  const sortBy = (column) => {
    table.rising = column === table.sortedBy ? !table.rising : Boolean(column.rising);
    table.sortedBy = column;
    arrangeRows();
  };
  const keydown = (event) => {
    const row = event.target.closest("tr");
    const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    next.querySelector("button").focus();
  };
  return html("table", { id: table.id },
    html("thead", {}, html("tr", {}, table.columns.map((column) =>
      html("th", { scope: "col", class: column.isText ? "text" : null, "data-key": column.key },
        html("button", { type: "button", title: column.hint ?? null, click: () => sortBy(column) }, column.title))))),
    html("tbody", { keydown }));
}

function setUpTables() {
  byId("tabs").append(...TABLES.map((table) =>
    html("button", { type: "button", role: "tab", id: `${table.id}-tab`, click: () => openTab(table) }, table.title)));
  byId("table-frame").append(...TABLES.map(tableElement));
  const options = DATA.partitions.map(({ name }, at) => html("option", { value: at + 1 }, name));
  filled(byId("partition"), { change: arrangeRows }, options.sort((a, b) => byName(a.text, b.text)));
  byId("search").addEventListener("input", (event) => {
    listed.table.query = event.target.value;
    arrangeRows();
  });
  byId("previous").addEventListener("click", () => turnTo(listed.page - 1));
  byId("next").addEventListener("click", () => turnTo(listed.page + 1));
  byId("table-frame").addEventListener("scroll", oncePerFrame(refreshStrip));
  const { suspect, site, group, clade } = currentChoice();
  openTab(TABLES.find(({ choiceKey }) => choiceKey === (suspect ? "suspect" : clade ? "clade" : group && !site ? "group" : "site")));
}
