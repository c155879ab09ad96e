// The table of sites: search, partition, sorting and pages.

const PAGE_ROWS = 100;
const COLUMNS = [
  { key: "site", title: "Site", hint: "Its column in the data", show: String, rising: true },
  { key: "label", title: "Name", isText: true, rising: true },
  { key: "partition", title: "Partition", isText: true, rising: true },
  { key: "present", title: "Tips", hint: "Tips that have it", show: String },
  { key: "k_mean", title: "Mean k", hint: "Losses, averaged over the trees", show: fixed },
  { key: "p_persistent", title: "P(k ≤ 1)", hint: "The share of trees on which it is lost at most once", show: fixed },
  { key: "fitch_mean", title: "Fitch", hint: "The fewest changes in either direction, averaged over the trees", show: fixed },
  { key: "birth_age_median", title: "Birth age", hint: "The median age of its birth node", show: brief },
].filter(({ key }) => key !== "partition" || new Set(SITES.map((site) => site.partition)).size > 1)
  .filter(({ key }) => key !== "birth_age_median" || DATA.heights);

const byName = new Intl.Collator("en", { numeric: true }).compare;
const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replaceAll("_", " ").toLowerCase();
const siteTable = { column: COLUMNS.find(({ key }) => key === "k_mean"), rising: false, page: 0, rows: [] };

function arrangeSites() {
  const query = searchable(byId("search").value.trim());
  const partition = byId("partition").value;
  const members = partition && expandRuns(DATA.partitions[partition - 1].members);
  const { column: { key, isText }, rising } = siteTable;
  const order = (a, b) => {
    if (a[key] === null || b[key] === null) return (a[key] === null) - (b[key] === null);
    return (isText ? byName(a[key], b[key]) : a[key] - b[key]) * (rising ? 1 : -1);
  };
  siteTable.rows = SITES
    .filter((site) => !members || members[site.index])
    .filter((site) => String(site.site) === query || (site.searchable ??= searchable(site.label)).includes(query))
    .sort(order);
  turnTo(0);
}

function siteRow(site) {
  const cells = COLUMNS.map(({ key, isText, show }) => {
    const content = key === "label" ? html("button", { type: "button", class: "link", tabindex: -1 }, site.name || site.label) : (show ?? String)(site[key]);
    return html("td", { class: isText ? "text" : null, title: isText ? site[key] : null, "data-key": key }, content);
  });
  const click = () => choose({ site: site === currentChoice().site ? null : site });
  return html("tr", { "data-site": site.site, class: site.ascertainment ? "ascertainment" : null, click }, cells);
}

function turnTo(page) {
  const { rows } = siteTable;
  const first = page * PAGE_ROWS;
  const shown = rows.slice(first, first + PAGE_ROWS);
  siteTable.page = page;
  byId("sites").tBodies[0].replaceChildren(...shown.map(siteRow));
  byId("shown").textContent = rows.length
    ? `${brief(first + 1)}–${brief(first + shown.length)} of ${plural(rows.length, "site")}`
    : "No site matches.";
  byId("previous").disabled = page === 0;
  byId("next").disabled = first + PAGE_ROWS >= rows.length;
  byId("table-frame").scrollTop = 0;
  COLUMNS.forEach((column, at) => {
    const direction = siteTable.rising ? "ascending" : "descending";
    byId("sites").tHead.rows[0].cells[at].setAttribute("aria-sort", column === siteTable.column ? direction : "none");
  });
  markChosenRow(currentChoice().site);
}

/** The table is one Tab stop: the chosen row, or else the first. */
function markChosenRow(site) {
  const rows = [...byId("sites").tBodies[0].rows];
  const chosen = rows.find((row) => Number(row.dataset.site) === site?.site);
  for (const row of rows) {
    if (row === chosen) row.setAttribute("aria-current", "true");
    else row.removeAttribute("aria-current");
    row.querySelector("button").tabIndex = row === (chosen ?? rows[0]) ? 0 : -1;
  }
  return chosen;
}

function revealSite(site) {
  const page = Math.floor(siteTable.rows.indexOf(site) / PAGE_ROWS);
  if (page >= 0 && page !== siteTable.page) turnTo(page);
  const row = markChosenRow(site);
  const frame = byId("table-frame");
  if (row && (row.offsetTop < frame.scrollTop + 26 || row.offsetTop + row.offsetHeight > frame.scrollTop + frame.clientHeight)) {
    frame.scrollTop = row.offsetTop - frame.clientHeight / 2;
  }
}

function setUpSiteTable() {
  const sortBy = (column) => {
    siteTable.rising = column === siteTable.column ? !siteTable.rising : Boolean(column.rising);
    siteTable.column = column;
    arrangeSites();
  };
  byId("sites").tHead.append(html("tr", {}, COLUMNS.map((column) =>
    html("th", { scope: "col", class: column.isText ? "text" : null, "data-key": column.key },
      html("button", { type: "button", title: column.hint ?? null, click: () => sortBy(column) }, column.title)))));
  const options = DATA.partitions.map(({ name }, at) => html("option", { value: at + 1 }, name));
  filled(byId("partition"), { change: arrangeSites }, options.sort((a, b) => byName(a.text, b.text)));
  byId("partition").hidden = !options.length;
  byId("search").addEventListener("input", arrangeSites);
  byId("previous").addEventListener("click", () => turnTo(siteTable.page - 1));
  byId("next").addEventListener("click", () => turnTo(siteTable.page + 1));
  byId("sites").tBodies[0].addEventListener("keydown", (event) => {
    const row = event.target.closest("tr");
    const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    next.querySelector("button").focus();
  });
  arrangeSites();
}
