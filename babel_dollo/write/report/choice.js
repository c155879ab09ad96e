// The reader's whole view, which lives in the address so that it can be bookmarked and sent.

const TREE_OPTIONS = ["support", "names", "sizes", "strip", "cladogram", "fit"];

const numbered = (items) => ({ read: (text) => items[Number(text) - 1], write: (item) => item.index + 1 });
const oneOf = (...words) => ({ read: (text) => words.find((word) => word === text), write: String });
const ANY_TEXT = { read: String, write: String };

const FIELDS = {
  suspect: numbered(SUSPECTS),
  site: { read: (text) => SITE_BY_NUMBER.get(Number(text)), write: (site) => site.site },
  group: numbered(GROUPS),
  clade: numbered(CLADES),
  node: numbered(NODES),
  colour: oneOf("losses", "gains", "present", "changes"),
  tab: oneOf("sites", "groups", "suspects", "clades"),
  list: oneOf("present", "gains", "losses", "missed"),
  partition: numbered(PARTITIONS),
  q: ANY_TEXT,
  sort: ANY_TEXT,
  ...Object.fromEntries(TREE_OPTIONS.map((name) => [name, { read: (text) => text !== "0", write: Number }])),
};

/** What the address need not say. */
const impliedBy = ({ suspect, site, group, clade, node }) => ({
  site: suspect?.ofSite,
  tab: suspect ? "suspects" : group && !site && !clade && !node ? "groups" : "sites",
  colour: "losses",
  list: "present",
  q: "",
});

function currentChoice() {
  const address = new URLSearchParams(location.hash.slice(1));
  const choice = {};
  for (const [key, { read }] of Object.entries(FIELDS)) choice[key] = address.has(key) ? (read(address.get(key)) ?? null) : null;
  for (const [key, value] of Object.entries(impliedBy(choice))) choice[key] ??= value ?? null;
  return choice;
}

/** With `isSameStep`, Back skips the view that this replaces. */
function choose(changes, isSameStep = false) {
  const before = currentChoice();
  const choice = {
    ...before,
    ...("site" in changes && { suspect: null }),
    ...((changes.node || changes.clade) && { node: null, clade: null, tab: "sites" }),
    ...changes,
  };
  if (choice.tab !== before.tab) Object.assign(choice, { q: "", sort: null });
  if (!choice.node && !choice.clade) choice.list = null;
  const implied = impliedBy(choice);
  const said = Object.keys(FIELDS).filter((key) => choice[key] !== null && choice[key] !== implied[key]);
  // An empty address would scroll the page to its top.
  const address = new URLSearchParams(said.map((key) => [key, FIELDS[key].write(choice[key])])).toString() || "all";
  location[isSameStep ? "replace" : "assign"](`#${address}`);
  document.dispatchEvent(new Event("choice"));
}

const link = (text, changes, attributes = {}) =>
  html("button", { type: "button", class: "link", click: () => choose(changes), ...attributes }, text);

/** What the tree shows. A site comes before a group. */
const viewOf = ({ site, group, colour }) => (site ? "site" : group ? "group" : colour);

/** The chosen branch or named clade, with its name and its node on the tree. */
const placeOf = ({ node, clade }) =>
  node ? { node, name: nodeTitle(node) } : clade && { clade, node: NODES[clade.targetNode], name: clade.label };
