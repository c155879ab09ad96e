// The plots below the tree.

const REAL_SITES = SITES.filter((site) => site.present && !site.ascertainment);
const PLOT_HEIGHT = 240;
const LOG_COLOURS = [BLUE, ORANGE, "#1c7f78", "#8a4fa3", "#8a6d00", "#59616c"];

function kPlot(width) {
  const counts = [];
  for (const site of REAL_SITES) {
    const pairs = DATA.isRandom ? DATA.kCounts[site.index] : [site.k_target, DATA.samples];
    for (let at = 0; at < pairs.length; at += 2) counts[pairs[at]] = (counts[pairs[at]] ?? 0) + pairs[at + 1] / DATA.samples;
  }
  const high = Math.max(counts.length - 1, DATA.shuffled.length - 1, 2);
  const top = 1.04 * Math.max(largest(counts), largest(DATA.shuffled), 1);
  // Most sites have k = 0, and on a linear scale the others would not show.
  const powers = [0, 1, 10, 100, 1e3, 1e4, 1e5, 1e6].filter((value) => value <= top);
  const axes = {
    x: { low: -0.7, high: high + 0.7, whole: true, title: "Losses k" },
    y: { low: 0, high: top, whole: true, ...(top > 100 ? { title: "Sites (log scale)", bend: Math.log1p, ticks: powers } : { title: "Sites" }) },
  };
  return chart({ width, height: PLOT_HEIGHT, label: "How many sites have each k, as they are and with the tips shuffled", ...axes }, (x, y, box) => {
    const points = DATA.shuffled.map((sites, k) => [x(k), y(sites)]);
    return [
      counts.map((sites, k) => bar(x(k - 0.5), x(k + 0.5), y(sites), box.bottom, `k = ${k}: ${plural(sites, "site")}`, { "data-k": k, "data-sites": sites })),
      points.length > 0 && polyline(points, { stroke: ORANGE, "stroke-width": high > 200 ? 0.7 : 1.5 }),
      high <= 200 && points.map(([cx, cy], k) =>
        svg("circle", { cx: round(cx), cy: round(cy), r: high > 50 ? 0.7 : 2.6, fill: ORANGE, "data-k": k, "data-shuffled": DATA.shuffled[k] },
          svg("title", {}, `k = ${k}: ${brief(DATA.shuffled[k])} sites with the tips shuffled`))),
      points.length > 0 && svgText(box.right, box.top + 6, [svg("tspan", { fill: BLUE }, "■ data"), svg("tspan", { fill: ORANGE }, "\u2003― tips shuffled")], { "text-anchor": "end" }),
    ];
  });
}

function sizePlot(width) {
  const tipSizes = TIPS.map((tip) => DATA.costs.at(-1).sizes[tip.index]);
  const ancestors = NODES.filter((node) => node.taxon < 0);
  const columns = [
    { title: "Tips", nodes: TIPS, sizes: DATA.costs.at(-1).sizes, colour: MUTED },
    ...DATA.costs.map(({ cost, sizes }) => ({ title: String(cost ?? "Dollo"), nodes: ancestors, sizes, colour: BLUE })),
    ...(DATA.isRandom ? [{ title: "This model", nodes: ancestors, sizes: NODES.map((node) => node.dollo_present ?? 0), colour: ORANGE }] : []),
  ];
  const top = largest(columns.map(({ sizes }) => largest(sizes))) || 1;
  const least = smallest(columns.map(({ sizes }) => smallest(sizes)));
  const axes = {
    x: { low: -0.5, high: columns.length - 0.5, ticks: [], title: "Tips, and ancestors at each gain cost" },
    y: { low: least > top / 2 ? least * 0.9 : 0, high: top * 1.05, whole: true, title: "Sites present" },
  };
  return chart({ width, height: PLOT_HEIGHT, label: "The sizes of the tips, and of the ancestors at each gain cost", ...axes }, (x, y, box) => [
    svg("rect", { x: box.left, width: box.right - box.left, y: round(y(largest(tipSizes))), height: round(Math.max(1, y(smallest(tipSizes)) - y(largest(tipSizes)))), fill: MUTED, opacity: 0.12 }),
    columns.map(({ title, nodes, sizes, colour }, column) => {
      // The golden ratio spreads the dots evenly across their column.
      const dots = nodes.map((node, at) => `M${round(x(column + 0.56 * (((at * 0.618) % 1) - 0.5)))} ${round(y(sizes[node.index]))}h0`);
      const most = Math.max(0, largest(nodes.map((node) => sizes[node.index])));
      return [
        svg("path", { d: dots.join("") || null, stroke: colour, "stroke-width": nodes.length > 500 ? 2 : 4, "stroke-linecap": "round", opacity: 0.65, "data-cost": title, "data-largest": most },
          svg("title", {}, `${title}: the largest has ${plural(most, "site")}`)),
        svgText(x(column), box.bottom + 16, title, { "text-anchor": "middle", fill: MUTED }),
      ];
    }),
  ]);
}

function chainPlot(width) {
  const all = DATA.chains.flatMap(({ totals }) => totals);
  const margin = Math.max((largest(all) - smallest(all)) * 0.08, 1);
  const isSeveral = DATA.chains.length > 1;
  const axes = {
    x: { low: 1, high: Math.max(largest(DATA.chains.map(({ totals }) => totals.length)), 2), whole: true, title: isSeveral ? "Kept tree of each log" : "Kept tree" },
    y: { low: Math.max(0, smallest(all) - margin), high: largest(all) + margin * (isSeveral ? 2 : 1), whole: true, title: DATA.isRandom ? "Dollo losses" : "Total losses" },
  };
  const [low, high] = DATA.totalHpd;
  const colour = (log) => LOG_COLOURS[log % LOG_COLOURS.length];
  return chart({ width, height: PLOT_HEIGHT, label: "Total losses on each kept tree", ...axes }, (x, y, box) => [
    svg("rect", { x: box.left, width: box.right - box.left, y: round(y(high)), height: round(y(low) - y(high)), fill: BLUE, opacity: 0.1 }),
    DATA.chains.map(({ name, totals }, log) => filled(
      polyline([...totals, ...(totals.length > 1 ? [] : totals)].map((total, tree) => [x(Math.min(tree + 1, totals.length)), y(total)]),
        { class: "chain", stroke: colour(log), "stroke-width": totals.length > 1 ? 0.7 : 5, "stroke-linejoin": "round", "stroke-linecap": "round", opacity: isSeveral ? 0.75 : 1 }),
      {}, [svg("title", {}, name)])),
    isSeveral && svgText(box.right, box.top + 4,
      DATA.chains.slice(0, LOG_COLOURS.length).map(({ name }, log) => svg("tspan", { fill: colour(log) }, `\u2003― ${fitted(name, 11, (box.right - box.left) / Math.min(DATA.chains.length, LOG_COLOURS.length) - 28)}`)),
      { "text-anchor": "end" }),
  ]);
}

function showPlot(id, plot) {
  byId(id).replaceChildren(plot(widthOf(id)));
}
