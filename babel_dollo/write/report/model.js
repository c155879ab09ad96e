// The summary's sites, nodes, groups, named clades and suspects as objects.

const DATA = JSON.parse(byId("data").textContent);
const MANY_TREES = DATA.trees > 1;
// A sample is one labeling of one tree. With several, figures are means and probabilities.
const MANY_SAMPLES = DATA.samples > 1;
const SAMPLE = DATA.isRandom ? "draw" : "tree";

function records(table) {
  const columns = Object.entries(table).map(([name, column]) => [name, expandColumn(column)]);
  // Copies of one object share a layout, which keeps a table of 200,000 rows small and quick.
  const blank = { ...Object.fromEntries(columns.map(([name]) => [name, null])), index: 0 };
  return columns[0][1].map((_, index) => {
    const record = { ...blank, index };
    for (const [name, values] of columns) record[name] = values[index];
    return record;
  });
}

const SITES = records(DATA.sites);
const NODES = records(DATA.nodes);
const GROUPS = records(DATA.groups);
const SUSPECTS = records(DATA.suspects);
const CLADES = DATA.clades.map((clade, index) => ({ ...clade, index, size: clade.taxa.length }));
const PARTITIONS = DATA.partitions.map((partition, index) => ({ ...partition, index }));
const ROOT = NODES[NODES.length - 1];
const SITE_BY_NUMBER = new Map(SITES.map((site) => [site.site, site]));

for (const group of GROUPS) {
  group.label = group.group;
  group.members = [];
  group.per_site = group.sites ? group.losses_mean / group.sites : null;
}

for (const site of SITES) {
  site.label = DATA.siteLabels[site.index] ?? site.name;
  site.group = GROUPS[DATA.groupOfSite?.[site.index]] ?? null;
  site.groupName = site.group?.label ?? "";
  site.group?.members.push(site);
}

for (const node of NODES) {
  node.taxon = DATA.tipTaxa[node.index];
  node.up = node.parent === null ? null : NODES[node.parent - 1];
  node.children ??= [];
  node.size = node.children.reduce((sum, child) => sum + child.size, 0) || 1;
  node.children.sort((a, b) => b.size - a.size);
  if (node.up) (node.up.children ??= []).push(node);
  const isSupport = DATA.labelIsSupport[node.index];
  node.title = [...new Set([!isSupport && node.label, node.name])].filter(Boolean).join(", ");
  const posterior = MANY_TREES && fixed(node.posterior) !== "1.00" ? fixed(node.posterior) : "";
  // ASTRAL's label is a list, in which this is the local posterior.
  const value = /\b(?:pp1|localPP)=([^;\]]+)/.exec(node.label)?.[1] ?? node.label;
  const written = Number.isNaN(Number(value)) ? value : brief(Number(value));
  node.support = node.taxon >= 0 || !node.up ? "" : MANY_TREES ? posterior : isSupport ? written : "";
}

const TIP_OF_TAXON = [];
for (const node of NODES) if (node.taxon >= 0) TIP_OF_TAXON[node.taxon] = node;

for (const suspect of SUSPECTS) {
  suspect.ofSite = SITE_BY_NUMBER.get(suspect.site);
  suspect.label = suspect.ofSite.label;
  suspect.taxonName = DATA.taxa[suspect.taxon];
}

/** The tips below `top`, from the top of the picture down. */
function tipsOf(top) {
  const tips = [];
  const waiting = [top];
  while (waiting.length) {
    const node = waiting.pop();
    if (!node.children.length) tips.push(node);
    for (let at = node.children.length - 1; at >= 0; at--) waiting.push(node.children[at]);
  }
  return tips;
}

const TIPS = tipsOf(ROOT);
TIPS.forEach((tip, row) => Object.assign(tip, { row, firstRow: row }));
for (const node of NODES) {
  node.row ??= (node.children[0].row + node.children.at(-1).row) / 2;
  node.firstRow ??= node.children[0].firstRow;
}

const isBelow = (tip, node) => tip.row >= node.firstRow && tip.row < node.firstRow + node.size;

const someOf = (names, most = 4) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${brief(names.length - most)} more` : "");

const nodeTitle = (node) => node.title || (node === ROOT ? "Root" : `Node ${node.node}`);

/** A node with no name is known by two taxa whose common ancestor it is. */
const branchName = (node) =>
  node.title || node === ROOT ? nodeTitle(node) : `${nodeTitle(node)} (${TIPS[node.firstRow].name} to ${TIPS[node.firstRow + node.size - 1].name})`;

/** A mean has decimals. With one sample it is a whole number. */
const meanCount = (value) => (MANY_SAMPLES ? fixed(value) : WHOLE.format(value));

/** The words that a taxon has in a cognate set, if the data give them. */
const formsOf = (site, taxon) =>
  (DATA.forms[site.index] ?? []).filter(([owner]) => owner === taxon).map(([, form]) => form);
