// The cards for the chosen group, named clade and branch.

const MOST_LISTED = 300;

const span = (low, high) => `95% HPD ${brief(low)}–${brief(high)}`;
const withSpan = (record, value, prefix) =>
  MANY_SAMPLES ? `mean ${brief(value)} (${span(record[`${prefix}_hpd_low`], record[`${prefix}_hpd_high`])})` : brief(value);

const distinctForms = (site) => [...new Set((DATA.forms[site.index] ?? []).map(([, form]) => form))];

const cardTitle = (title, note, changes) =>
  [link("Clear", changes, { class: "clear" }), html("h3", {}, title, " ", html("span", { class: "caption" }, note))];

function groupCard({ group }) {
  const sets = meaningOf(group)?.sets ?? [];
  const item = (set) => {
    const forms = distinctForms(set.site);
    return html("li", { "data-site": set.site.site },
      canvas(Math.ceil(chipWidth(set.text)), 15, { "aria-hidden": true }, chip(0, 8, set)),
      link(set.site.label, { site: set.site }),
      html("span", { class: "caption" }, [plural(set.site.present, "tip"), someOf(forms, 3)].filter(Boolean).join(": ")));
  };
  return [
    cardTitle(group.label, plural(group.sites, "site"), { group: null }),
    html("p", {}, `Losses: ${withSpan(group, group.losses_mean, "losses")}. `,
      group.p_persistent !== null && `${percent(group.p_persistent)} of its sites are persistent. `,
      link("List its sites", { tab: "sites" })),
    sets.length > 0 && withArrows(html("ul", { class: "sets" }, sets.slice(0, MOST_LISTED).map(item))),
  ];
}

/** `totalOf` gives the text for one of the lists. */
const totals = (totalOf) =>
  ["present", "gains", "losses"].map((list) =>
    [link(list === "present" ? "Sites present:" : `${LIST_TITLES[list]}:`, { tab: "sites", list }), ` ${totalOf(list)}. `]);

const draftSentence = (tip) =>
  html("p", { id: "draft" }, `Completeness ${brief(100 * DATA.completeness[tip.taxon])}%. `, `Genes seen: ${WHOLE.format(DATA.costs[0].sizes[tip.index])}. `,
    link(`${LIST_TITLES.missed}:`, { tab: "sites", list: "missed" }), ` ${WHOLE.format(listsOf({ node: tip }).missed.size)}.`);

function branchCard({ node }) {
  const tips = tipsOf(node).map((tip) => tip.name);
  const title = cardTitle(nodeTitle(node), `the branch above node ${node.node}`, { node: null });
  const members = tips.length > 1 ? `${plural(tips.length, "taxon", "taxa")}: ${someOf(tips, 3)}. ` : "";
  if (!node.posterior) return [title, html("p", {}, `${members}No tree contains this clade, so it has no figures.`)];
  const support = MANY_TREES ? `Posterior ${fixed(node.posterior)}. ` : node.support && `Support ${node.support}. `;
  const age = DATA.timed && `Age ${brief(node.height_median)}${MANY_TREES ? ` (${span(node.height_hpd_low, node.height_hpd_high)})` : ""}. `;
  return [
    title,
    isDraft(node) && draftSentence(node),
    html("p", {}, members, support, age, totals((list) => withSpan(node, node[`dollo_${list}`], `dollo_${list}`))),
  ];
}

function cladeCard({ clade }) {
  const node = NODES[clade.targetNode];
  return [
    cardTitle(clade.label, "its common ancestor, and the branch above it", { clade: null }),
    html("p", {}, `${plural(clade.size, "taxon", "taxa")}: ${someOf(clade.taxa.map((taxon) => DATA.taxa[taxon]), 3)}. `,
      MANY_TREES && `Posterior ${fixed(clade.posterior)}. `,
      clade.posterior < 1 && "On a tree where they are not a clade, their ancestor has other descendants too. ",
      `On the ${MANY_TREES ? "target" : "tree"}, the ancestor is `, link(`node ${node.node}`, { node }), node.size > clade.size && `, with ${plural(node.size, "taxon", "taxa")}`, ". ",
      totals((list) => `${MANY_SAMPLES ? "mean " : ""}${brief(clade[list])}`)),
  ];
}

function showCards(choice) {
  const { node, clade, group, site } = choice;
  refill("branch-details", node ? branchCard(choice) : []);
  refill("clade-details", clade && !node ? cladeCard(choice) : []);
  refill("group-details", group && !site ? groupCard(choice) : []);
  refill("site-details", site ? siteCard(choice, Math.floor((widthOf("side") - 120) / 2)) : []);
}
