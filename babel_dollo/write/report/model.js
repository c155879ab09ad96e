// The summary, unpacked, and the reader's choice, which lives in the address.

const DATA = JSON.parse(byId("data").textContent);

const records = (columns) =>
  Object.values(columns)[0].map((_, index) => {
    const record = { index, events: [] };
    for (const name in columns) record[name] = columns[name][index];
    return record;
  });

const SITES = records(DATA.sites);
const NODES = records(DATA.nodes);
const ROOT = NODES[NODES.length - 1];
const SITE_BY_NUMBER = new Map(SITES.map((site) => [site.site, site]));

for (const site of SITES) site.label = DATA.siteLabels[site.index];

for (const node of NODES) {
  node.taxon = DATA.tipTaxa[node.index];
  node.up = node.parent === null ? null : NODES[node.parent - 1];
  node.children ??= [];
  node.size = node.children.reduce((sum, child) => sum + child.size, 0) || 1;
  node.level = node.children.reduce((level, child) => Math.max(level, child.level + 1), 0);
  node.children.sort((a, b) => b.size - a.size);
  if (node.up) (node.up.children ??= []).push(node);
}

for (let at = 0; at < DATA.events.length; at += 4) {
  const [site, node, isGain, trees] = DATA.events.slice(at, at + 4);
  const probability = trees / DATA.treesWithClade[node];
  const event = { site: SITES[site], node: NODES[node], isGain: isGain === 1, probability };
  event.site.events.push(event);
  event.node.events.push(event);
}

/** The tips below `top`, from the top of the drawing down. */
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

function expandRuns(runs) {
  const values = [];
  for (let at = 0; at < runs.length; at += 2) {
    for (let left = runs[at]; left > 0; left--) values.push(runs[at + 1]);
  }
  return values;
}

/** Each node's probability of state 1; null where no tree has the clade. */
const presenceOf = (site) =>
  expandRuns(DATA.states[site.index]).map((trees, node) =>
    trees < 0 ? 1 : DATA.treesWithClade[node] ? trees / DATA.treesWithClade[node] : null);

const someOf = (names, most = 4) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

const nodeTitle = (node) => node.name || (node === ROOT ? "Root" : `Node ${node.node}`);

function currentChoice() {
  const address = new URLSearchParams(location.hash.slice(1));
  const colour = address.get("colour");
  return {
    site: SITE_BY_NUMBER.get(Number(address.get("site"))) ?? null,
    node: NODES[Number(address.get("node")) - 1] ?? null,
    colour: ["gains", "present"].includes(colour) ? colour : "losses",
  };
}

function choose(changes) {
  const { site, node, colour } = { ...currentChoice(), ...changes };
  const parts = [site && `site=${site.site}`, node && `node=${node.node}`, colour !== "losses" && `colour=${colour}`];
  // An empty address would scroll the page to its top.
  location.hash = parts.filter(Boolean).join("&") || "all";
  document.dispatchEvent(new Event("choice"));
}
