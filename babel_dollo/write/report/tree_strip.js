// Presence and absence beside the tips, for the sites that are in view in the table.

const STRIP_COLOURS = { 1: "#27496d", 0: "#edf0f3", "-1": "#d8c9a8" };

function stripColumn(site, left, { top, row }, tips) {
  const gap = row > 6 ? 1 : 0;
  const paths = { 1: "", 0: "", "-1": "" };
  for (let at = 0, end; at < tips.length; at = end) {
    const state = observed(tips[at], site);
    // With no gap between rows, a run of equal states is one rectangle.
    for (end = at + 1; !gap && end < tips.length && observed(tips[end], site) === state; ) end++;
    paths[state] += `M${round(left)} ${round(top + row * tips[at].row + gap / 2)}h${STRIP_PITCH - 1}v${round(row * (end - at) - gap)}h${1 - STRIP_PITCH}z`;
  }
  return svg("g", { "data-strip": site.site, cursor: "pointer", click: () => choose({ site }) },
    svg("title", {}, `${site.label}: dark is present, pale is absent and tan is missing`),
    Object.entries(paths).map(([state, d]) => d && svg("path", { d, fill: STRIP_COLOURS[state], "data-state": state })));
}

function strip(layout, nodes, chosen) {
  const sites = sitesInView().filter((site) => !LEFT_OUT.has(site.index)).slice(0, layout.stripColumns);
  const tips = nodes.filter((node) => node.taxon >= 0).sort((a, b) => a.row - b.row);
  const leftOf = (column) => layout.sideLeft + column * STRIP_PITCH;
  return svg("g", { id: "tree-strip" },
    sites.map((site, column) => stripColumn(site, leftOf(column), layout, tips)),
    svg("g", { class: "heading", "font-size": 8.5 }, sites.map((site, column) =>
      svgText(0, 0, fitted(site.label, 8.5, layout.top - 6), {
        transform: `translate(${round(leftOf(column) + 7)} ${layout.top - 4}) rotate(-90)`,
        fill: site === chosen ? ORANGE : MUTED,
      }))));
}
