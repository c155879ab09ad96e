// The rows that a choice lists: filtered, searched and sorted, and saved as TSV.

const byName = new Intl.Collator("en", { numeric: true }).compare;

/** The parts of a choice on which the rows depend. */
const listingKeys = ({ tab }) => ["tab", "q", "sort", ...(tab === "sites" ? ["group", "partition", "node", "clade", "list"] : [])];

function listingOf(choice) {
  const table = tableOf(choice);
  const terms = termsOf(choice.q);
  const columns = table.columns(terms).filter(Boolean)
    .map((column) => ({ value: (record) => record[column.key], show: String, rising: Boolean(column.isText), ...column }));
  const asked = columns.find(({ key }) => key === choice.sort?.replace(/^-/, ""));
  const sortedBy = asked ?? columns.find(({ key }) => key === table.sortKey);
  const rising = asked ? !choice.sort.startsWith("-") : sortedBy.rising;
  const order = ([a], [b]) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return (sortedBy.isText ? byName(a, b) : a - b) * (rising ? 1 : -1);
  };
  const { group, partition } = table.id === "sites" ? choice : {};
  const inPartition = partition && expandRuns(partition.members);
  const rows = table.records
    .filter((record) => (!group || record.group === group) && (!partition || inPartition[record.index]))
    .filter((record) => !terms.length || String(record.site) === choice.q.trim() || isFound(terms, record, table.textOf, table.siteOf?.(record)))
    .map((record) => [sortedBy.value(record), record])
    .sort(order)
    .map(([, record]) => record);
  return { table, columns, sortedBy, rising, rows };
}

/** As in the other tables: a spreadsheet must not take a name for a formula. */
function tsvCell(name) {
  const text = name.replace(/[\0-\x1f\x85\u2028\u2029]/g, " ").replace(/^(?=\s*[=+@-])/, "'");
  return text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveTsv({ table, columns, rows }) {
  const cell = ({ value, show, isText }, record) => (isText ? tsvCell(value(record)) : show(value(record), record).replaceAll(",", ""));
  const lines = [columns.map(({ title }) => title), ...rows.map((record) => columns.map((column) => cell(column, record)))];
  const name = table.place ? `${table.place.name}-${LIST_TITLES[table.list].toLowerCase()}` : table.id;
  download(new Blob(lines.map((cells) => `${cells.join("\t")}\n`), { type: "text/tab-separated-values" }), `${name}.tsv`);
}
