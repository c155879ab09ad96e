// The reader's choice, which lives in the address so that it can be bookmarked and sent.

function currentChoice() {
  const address = new URLSearchParams(location.hash.slice(1));
  const numbered = (items, key) => items[Number(address.get(key)) - 1] ?? null;
  const suspect = numbered(SUSPECTS, "suspect");
  const colour = address.get("colour");
  return {
    suspect,
    site: suspect?.ofSite ?? SITE_BY_NUMBER.get(Number(address.get("site"))) ?? null,
    group: numbered(GROUPS, "group"),
    clade: numbered(CLADES, "clade"),
    node: numbered(NODES, "node"),
    colour: ["gains", "present", "changes"].includes(colour) ? colour : "losses",
  };
}

function choose(changes) {
  // A clade and a branch share the place of one card.
  const replaced = { ...("site" in changes && { suspect: null }), ...("clade" in changes && { node: null }), ...("node" in changes && { clade: null }) };
  const { site, suspect, group, clade, node, colour } = { ...currentChoice(), ...replaced, ...changes };
  const parts = [
    suspect ? `suspect=${suspect.index + 1}` : site && `site=${site.site}`,
    group && `group=${group.index + 1}`,
    clade && `clade=${clade.index + 1}`,
    node && `node=${node.node}`,
    colour !== "losses" && `colour=${colour}`,
  ];
  // An empty address would scroll the page to its top.
  location.hash = parts.filter(Boolean).join("&") || "all";
  document.dispatchEvent(new Event("choice"));
}

/** What the tree shows. A site comes before a group. */
const viewOf = ({ site, group, colour }) => (site ? "site" : group ? "group" : colour);
