// Presence and absence beside the tips, for the sites that are in view in the table.

const STRIP_COLOURS = { 1: "#27496d", 0: "#edf0f3", "-1": "#d8c9a8", [MISSED]: "#74b2dc" };

function stripColumn(site, left, { top, row, stripPitch }, tips) {
  const gap = row > 6 ? 1 : 0;
  const paths = { 1: "", 0: "", "-1": "", [MISSED]: "" };
  const stateOf = tipStates(site);
  for (let at = 0, end; at < tips.length; at = end) {
    const state = stateOf(tips[at]);
    // With no gap between rows, a run of equal states is one rectangle.
    for (end = at + 1; !gap && end < tips.length && stateOf(tips[end]) === state; ) end++;
    paths[state] += `M${round(left)} ${round(top + row * tips[at].row + gap / 2)}h${round(stripPitch - 1)}v${round(row * (end - at) - gap)}h${round(1 - stripPitch)}z`;
  }
  return svg("g", { "data-strip": site.site, cursor: "pointer", click: () => choose({ site }) },
    svg("title", {}, site.label),
    Object.entries(paths).map(([state, d]) => d && svg("path", { d, fill: STRIP_COLOURS[state], "data-state": state })));
}

function stripKey({ width, bottom }) {
  const keys = [[1, "present"], ...(DATA.incomplete ? [[MISSED, "missed"]] : []), [0, "absent"], ...(DATA.missing ? [[-1, "missing"]] : [])];
  const parts = keys.map(([state, name]) => [svg("tspan", { fill: STRIP_COLOURS[state], "font-size": 13 }, "\u2002■"), ` ${name}`]);
  return svgText(width - 3, bottom + 14, parts, { "text-anchor": "end", "font-size": 10, fill: MUTED });
}

function strip(layout, nodes, chosen) {
  const sites = sitesInView().filter((site) => !LEFT_OUT.has(site.index)).slice(0, layout.stripColumns);
  const tips = nodes.filter((node) => node.taxon >= 0).sort((a, b) => a.row - b.row);
  const size = round(layout.stripPitch - 0.5);
  const leftOf = (column) => layout.sideLeft + column * layout.stripPitch;
  return svg("g", { id: "tree-strip" },
    sites.map((site, column) => stripColumn(site, leftOf(column), layout, tips)),
    sites.length > 0 && stripKey(layout),
    svg("g", { class: "heading", "font-size": size }, sites.map((site, column) =>
      svgText(0, 0, fitted(site.label, size, layout.top - 6), {
        transform: `translate(${round(leftOf(column) + size * 0.8)} ${layout.top - 4}) rotate(-90)`,
        fill: site === chosen ? ORANGE : MUTED,
      }))));
}
