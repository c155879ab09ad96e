// Presence and absence beside the tips, for the sites that are in view in the table.

const STRIP_COLOURS = { 1: "#27496d", 0: "#edf0f3", "-1": "#d8c9a8", [MISSED]: "#74b2dc" };

function stripColumn(site, left, { top, row }, tips) {
  const gap = row > 6 ? 1 : 0;
  const paths = { 1: "", 0: "", "-1": "", [MISSED]: "" };
  const stateOf = tipStates(site);
  for (let at = 0, end; at < tips.length; at = end) {
    const state = stateOf(tips[at]);
    // With no gap between rows, a run of equal states is one rectangle.
    for (end = at + 1; !gap && end < tips.length && stateOf(tips[end]) === state; ) end++;
    paths[state] += `M${round(left)} ${round(top + row * tips[at].row + gap / 2)}h${STRIP_PITCH - 1}v${round(row * (end - at) - gap)}h${1 - STRIP_PITCH}z`;
  }
  return svg("g", { "data-strip": site.site, cursor: "pointer", click: () => choose({ site }) },
    svg("title", {}, site.label),
    Object.entries(paths).map(([state, d]) => d && svg("path", { d, fill: STRIP_COLOURS[state], "data-state": state })));
}

function strip(layout, nodes, choice) {
  const sites = (layout.stripSites ?? sitesInView(choice)).filter(canBePainted).slice(0, layout.stripColumns);
  const tips = nodes.filter((node) => node.taxon >= 0).sort((a, b) => a.row - b.row);
  const size = STRIP_PITCH - 0.5;
  const leftOf = (column) => layout.sideLeft + column * STRIP_PITCH;
  const shorten = shortener(sites.map((site) => site.label));
  return svg("g", { id: "tree-strip" },
    sites.map((site, column) => stripColumn(site, leftOf(column), layout, tips)),
    svg("g", { class: "heading", "font-size": size }, sites.map((site, column) =>
      svgText(0, 0, shorten(site.label, size, layout.top - 6), {
        transform: `translate(${round(leftOf(column) + size * 0.8)} ${layout.top - 4}) rotate(-90)`,
        fill: site === choice.site ? ORANGE : MUTED,
      }))));
}
