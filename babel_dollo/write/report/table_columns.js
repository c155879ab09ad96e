// The tables: their rows, their columns, and what choosing a row does.
// A column has the `key` of a record's value, or its own `value`. In a narrow table the columns
// give way from the right, except those that are `isKept` and the one that it is sorted by. One whose
// text `isInName` is only saved.

const AVERAGED = MANY_SAMPLES ? `, averaged over the ${SAMPLE}s` : "";
const HAS_DESCRIPTIONS = SITES.some((site) => site.description);
const HAS_PARTITIONS = new Set(SITES.map((site) => site.partition)).size > 1;
const HAS_FORMS = Object.keys(DATA.forms).length > 0;
const NAME_COLUMN = { key: "label", title: "Name", isText: true, isKept: true };
const SITE_COLUMN = { key: "site", title: "Site", hint: "Its number in the data", rising: true };
const TIPS_COLUMN = { key: "present", title: "Tips", hint: "Tips that have it", show: WHOLE.format };
const LOSSES_COLUMN = { key: "k_mean", title: MANY_SAMPLES ? "Mean k" : "Losses", hint: `Losses k on the whole tree${AVERAGED}`, show: meanCount };
const percent = (share) => (share === null ? "" : `${Math.round(share * 100)}%`);

/** A word that is not the node's own is shown with its language. */
function wordColumn(terms, siteOf, nodeOf) {
  const value = (record) => {
    const word = wordFor(siteOf(record), terms, nodeOf(record));
    return !word ? "" : word.taxon === nodeOf(record).taxon ? word.text : `${word.text} (${DATA.taxa[word.taxon]})`;
  };
  return HAS_FORMS && { key: "word", title: "Word", hint: "A word of this set, from the data", isText: true, isKept: true, isCutAtEnd: true, value };
}

const siteText = (site) => `${site.label} ${site.description} ${site.groupName}`;

const namingColumns = (terms, node) => [
  SITE_COLUMN,
  NAME_COLUMN,
  wordColumn(terms, (site) => site, () => node),
  HAS_DESCRIPTIONS ? { key: "description", title: "Description", isText: true, isKept: true, isCutAtEnd: true }
    : HAS_PARTITIONS ? { key: "partition", title: "Partition", isText: true, isInName: HAS_FORMS }
      : GROUPS.length && { key: "groupName", title: "Group", isText: true, isInName: DATA.groupSource === "name" },
];

const TABLES = [
  {
    id: "sites", title: "Sites", noun: "site", records: SITES, sortKey: "k_mean", choiceKey: "site",
    siteOf: (site) => site,
    textOf: siteText,
    columns: (terms) => [
      ...namingColumns(terms, ROOT),
      TIPS_COLUMN,
      DATA.showsGains && { key: "gains_mean", title: "Gains", hint: `Gains${AVERAGED}`, show: meanCount },
      LOSSES_COLUMN,
      MANY_SAMPLES && { key: "p_persistent", title: "P(k ≤ 1)", hint: "The probability that it is lost at most once", show: (value) => fixed(value) },
      { key: "fitch_mean", title: "Fitch", hint: `The fewest changes in either direction${AVERAGED}`, show: meanCount },
      DATA.timed && { key: "birth_age_median", title: "Birth age", hint: `The ${MANY_SAMPLES ? "median " : ""}age of its birth node`, show: brief },
    ],
  },
  GROUPS.length && {
    id: "groups", title: "Groups", noun: "group", records: GROUPS, sortKey: "losses_mean", choiceKey: "group",
    note: { given: "As given.", partition: "The partitions.", category: "The data’s own categories.", name: "Sites whose names have the same stem." }[DATA.groupSource] +
      " Choose one to colour the tree by its losses.",
    textOf: (group) => group.label,
    columns: () => [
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
    siteOf: (suspect) => suspect.ofSite,
    textOf: (suspect) => `${siteText(suspect.ofSite)} ${suspect.taxonName}`,
    columns: (terms) => [
      SITE_COLUMN,
      NAME_COLUMN,
      wordColumn(terms, (suspect) => suspect.ofSite, (suspect) => TIP_OF_TAXON[suspect.taxon]),
      { key: "taxonName", title: "Taxon", isText: true, isKept: true },
      { key: "score", title: "Score", hint: "High where few of the site’s carriers share its gain, in a taxon where that is common", show: (value) => fixed(value) },
      { key: "node", title: "Gain at", hint: "The node of its separate gain", rising: true },
      { key: "losses_saved", title: "Losses saved", hint: "The losses that it would take to join this gain to another", show: WHOLE.format },
    ],
  },
  CLADES.length && {
    id: "clades", title: "Clades", noun: "clade", records: CLADES, sortKey: "gains", choiceKey: "clade",
    note: "The named clades. Choose one to list the sites of its ancestor.",
    textOf: (clade) => `${clade.label} ${clade.taxa.map((taxon) => DATA.taxa[taxon]).join(" ")}`,
    columns: () => [
      { ...NAME_COLUMN, title: "Clade" },
      { key: "size", title: "Taxa", show: WHOLE.format },
      { key: "posterior", title: "Posterior", hint: "The share of trees on which its taxa are a clade by themselves", show: (value) => fixed(value) },
      { key: "gains", title: "Gains", hint: `On the branch above its common ancestor${AVERAGED}`, show: meanCount },
      { key: "losses", title: "Losses", hint: `On the branch above its common ancestor${AVERAGED}`, show: meanCount },
    ],
  },
].filter(Boolean);

/** With a branch or a clade chosen, the table of sites has one of its lists. */
function tableOf(choice) {
  const table = TABLES.find(({ id }) => id === choice.tab) ?? TABLES[0];
  const place = placeOf(choice);
  if (table.id !== "sites" || !place) return table;
  const list = choice.list in listsOf(place) ? choice.list : "present";
  const shares = listsOf(place)[list];
  const hasShares = MANY_SAMPLES && Boolean(place.clade || DATA.shares);
  return {
    ...table, place, list, records: [...shares.keys()], sortKey: hasShares ? "probability" : "site", note: listNote(place, list),
    columns: (terms) => [
      ...namingColumns(terms, place.node),
      hasShares && { key: "probability", title: "Probability", isKept: true, value: (site) => shares.get(site), show: (value) => fixed(value) },
      TIPS_COLUMN,
      LOSSES_COLUMN,
    ],
  };
}
