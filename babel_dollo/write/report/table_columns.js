// The tables: their rows, their columns, and what choosing a row does.

const AVERAGED = MANY_SAMPLES ? `, averaged over the ${SAMPLE}s` : "";
const HAS_DESCRIPTIONS = SITES.some((site) => site.description);
const HAS_PARTITIONS = new Set(SITES.map((site) => site.partition)).size > 1;
const NAME_COLUMN = { key: "label", title: "Name", isText: true, rising: true, show: (record) => record.name || record.label };
const SITE_COLUMN = { key: "site", title: "Site", hint: "Its number in the data", show: String, rising: true };
const percent = (share) => (share === null ? "" : `${Math.round(share * 100)}%`);
const glossed = (site, form) => form && `${form} ‘${site.partition}’`;

/** A cognate set's most common word. The meaning is in the next column, and the ID in the tooltip. */
function wordOf(site) {
  const times = new Map();
  for (const [, form] of DATA.forms[site.index] ?? []) times.set(form, (times.get(form) ?? 0) + 1);
  return [...times].sort((a, b) => b[1] - a[1])[0]?.[0];
}

const TABLES = [
  {
    id: "sites", title: "Sites", noun: "site", records: SITES, sortKey: "k_mean", choiceKey: "site",
    idOf: (site) => site.site,
    siteOf: (site) => site,
    textOf: (site) => `${site.label} ${site.description} ${(DATA.forms[site.index] ?? []).map(([, form]) => form).join(" ")}`,
    columns: [
      SITE_COLUMN,
      { ...NAME_COLUMN, show: (site) => wordOf(site) || site.name || site.label },
      HAS_DESCRIPTIONS && { key: "description", title: "Description", isText: true, isWide: true, rising: true },
      !HAS_DESCRIPTIONS && HAS_PARTITIONS && { key: "partition", title: "Partition", isText: true, rising: true },
      !HAS_DESCRIPTIONS && !HAS_PARTITIONS && GROUPS.length && { key: "groupName", title: "Group", isText: true, rising: true },
      { key: "present", title: "Tips", hint: "Tips that have it", show: WHOLE.format },
      DATA.showsGains && { key: "gains_mean", title: "Gains", hint: `Gains${AVERAGED}`, show: meanCount },
      { key: "k_mean", title: MANY_SAMPLES ? "Mean k" : "Losses", hint: `Losses k${AVERAGED}`, show: meanCount },
      MANY_SAMPLES && { key: "p_persistent", title: "P(k ≤ 1)", hint: "The probability that it is lost at most once", show: (value) => fixed(value) },
      { key: "fitch_mean", title: "Fitch", hint: `The fewest changes in either direction${AVERAGED}`, show: meanCount },
      DATA.timed && { key: "birth_age_median", title: "Birth age", hint: `The ${MANY_SAMPLES ? "median " : ""}age of its birth node`, show: brief },
    ],
  },
  GROUPS.length && {
    id: "groups", title: "Groups", noun: "group", records: GROUPS, sortKey: "losses_mean", choiceKey: "group",
    note: { given: "As given.", partition: "The partitions.", category: "The data’s own categories.", name: "Sites whose names have the same stem." }[DATA.groupSource] +
      " Choose one to colour the tree by its losses.",
    idOf: (group) => group.index + 1,
    textOf: (group) => group.label,
    columns: [
      { ...NAME_COLUMN, title: "Group" },
      { key: "sites", title: "Sites", show: WHOLE.format },
      { key: "losses_mean", title: MANY_SAMPLES ? "Mean losses" : "Losses", hint: `The losses of all its sites${AVERAGED}`, show: (value) => (MANY_SAMPLES ? fixed(value, 1) : WHOLE.format(value)) },
      MANY_SAMPLES && { key: "losses_hpd_low", title: "95% HPD", show: (low, group) => `${WHOLE.format(low)}–${WHOLE.format(group.losses_hpd_high)}` },
      { key: "per_site", title: "Per site", hint: "Losses divided by sites", show: (value) => fixed(value) },
      { key: "p_persistent", title: "Persistent", hint: "The share of its sites that are lost at most once", show: percent },
    ],
  },
  SUSPECTS.length && {
    id: "suspects", title: "Suspects", noun: "suspect", records: SUSPECTS, sortKey: "score", choiceKey: "suspect",
    note: "Presences that look borrowed or transferred under parsimony, to be checked by hand." +
      (DATA.suspectsFound > SUSPECTS.length ? ` The first ${WHOLE.format(SUSPECTS.length)} of ${WHOLE.format(DATA.suspectsFound)}; suspects.tsv has more.` : ""),
    idOf: (suspect) => suspect.index + 1,
    siteOf: (suspect) => suspect.ofSite,
    textOf: (suspect) => `${suspect.label} ${suspect.taxonName} ${suspect.ofSite.description}`,
    columns: [
      SITE_COLUMN,
      { ...NAME_COLUMN, show: ({ ofSite, taxon }) => glossed(ofSite, formsOf(ofSite, taxon)[0]) || ofSite.name || ofSite.label },
      { key: "taxonName", title: "Taxon", isText: true, rising: true },
      { key: "score", title: "Score", hint: "High where few of the site’s carriers share its gain, in a taxon where that is common", show: (value) => fixed(value) },
      { key: "node", title: "Gain at", hint: "The node of its separate gain", show: String, rising: true },
      { key: "losses_saved", title: "Losses saved", hint: "The losses that it would take to join this gain to another", show: WHOLE.format },
    ],
  },
  CLADES.length && {
    id: "clades", title: "Clades", noun: "clade", records: CLADES, sortKey: "gains", choiceKey: "clade",
    note: "The named clades. Choose one for its likeliest gains and losses.",
    idOf: (clade) => clade.index + 1,
    textOf: (clade) => `${clade.label} ${clade.taxa.map((taxon) => DATA.taxa[taxon]).join(" ")}`,
    columns: [
      { ...NAME_COLUMN, title: "Clade" },
      { key: "size", title: "Taxa", show: WHOLE.format },
      { key: "posterior", title: "Posterior", hint: "The share of trees on which its taxa are a clade by themselves", show: (value) => fixed(value) },
      { key: "gains", title: "Gains", hint: `On the branch above its common ancestor${AVERAGED}`, show: meanCount },
      { key: "losses", title: "Losses", hint: `On the branch above its common ancestor${AVERAGED}`, show: meanCount },
    ],
  },
].filter(Boolean);

for (const table of TABLES) {
  table.columns = table.columns.filter(Boolean);
  table.sortedBy = table.columns.find(({ key }) => key === table.sortKey);
  table.rising = false;
  table.query = "";
}
