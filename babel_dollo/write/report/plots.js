// The three plots below the tree.

const REAL_SITES = SITES.filter((site) => !site.ascertainment);
const PLOT_HEIGHT = 250;

function kPlot(width) {
  const counts = [];
  for (const site of REAL_SITES) counts[site.k_target] = (counts[site.k_target] ?? 0) + 1;
  const possible = DATA.possible ?? [];
  const high = Math.max(counts.length - 1, possible.findLastIndex((share) => share > 1e-4), 2);
  const total = REAL_SITES.length || 1;
  const top = 1.04 * Math.max(largest(counts), largest(possible) * total, 1);
  const axes = {
    x: { low: -0.7, high: high + 0.7, whole: true, title: "Losses k on the target" },
    y: { low: 0, high: top, whole: true, title: "Sites" },
  };
  const label = "How many sites have each k, beside the share of all possible characters";
  return chart({ width, height: PLOT_HEIGHT, right: 50, label, ...axes }, (x, y, box) => {
    const points = possible.slice(0, high + 1).map((share, k) => [x(k), y(share * total)]);
    return [
      counts.map((sites, k) => bar(x(k - 0.5), x(k + 0.5), y(sites), box.bottom, `k = ${k}: ${plural(sites, "site")}`, { "data-k": k, "data-sites": sites })),
      points.length > 0 && [
        polyline(points, { stroke: ORANGE, "stroke-width": 1.5 }),
        points.map(([cx, cy], k) =>
          svg("circle", { cx: round(cx), cy: round(cy), r: high > 50 ? 0.7 : 2.6, fill: ORANGE, "data-k": k, "data-share": possible[k] },
            svg("title", {}, `k = ${k}: ${brief(possible[k] * 100)}% of all characters`))),
        ticks(0, top / total, 4).map((share) => svgText(box.right + 5, y(share * total) + 4, `${brief(share * 100)}%`, { fill: ORANGE })),
        verticalTitle(width - 3, (box.top + box.bottom) / 2, "Share of all characters", ORANGE),
      ],
    ];
  });
}

function fitchPlot(width, chosen) {
  const mostFitch = Math.max(largest(REAL_SITES.map((site) => site.fitch_mean)), 2);
  const mostK = Math.max(largest(REAL_SITES.map((site) => site.k_mean)), mostFitch - 1);
  const axes = {
    x: { low: -0.04 * mostFitch, high: mostFitch * 1.04, whole: true, title: "Fitch score" },
    y: { low: -0.06 * mostK, high: mostK * 1.05, whole: true, title: "Dollo losses k" },
  };
  return chart({ width, height: PLOT_HEIGHT, label: "Mean Dollo score against mean Fitch score", ...axes }, (x, y) => {
    const dots = new Map();
    for (const site of REAL_SITES) {
      const key = `${Math.round(x(site.fitch_mean) / 2)} ${Math.round(y(site.k_mean) / 2)}`;
      if (!dots.has(key)) dots.set(key, []);
      dots.get(key).push(site);
    }
    const place = (site) => ({ cx: round(x(site.fitch_mean)), cy: round(y(site.k_mean)) });
    return [
      svgLine(x(1), y(0), x(mostFitch), y(mostFitch - 1), MUTED, { "stroke-dasharray": "4 3" }),
      [...dots.values()].map((sites) =>
        svg("circle", {
          ...place(sites[0]), r: round(2.3 * sites.length ** 0.2), fill: BLUE, "fill-opacity": 0.45,
          cursor: "pointer", "data-sites": sites.length, click: () => choose({ site: sites[0] }),
        }, svg("title", {}, someOf(sites.map((site) => site.label))))),
      chosen && svg("circle", { ...place(chosen), class: "chosen", r: 7, fill: "none", stroke: ORANGE, "stroke-width": 2 }),
    ];
  });
}

function chainPlot(width) {
  const totals = DATA.totalLosses;
  const margin = Math.max((largest(totals) - smallest(totals)) * 0.08, 1);
  const axes = {
    x: { low: totals.length > 1 ? 1 : 0, high: Math.max(totals.length, 2), whole: true, title: "Kept tree" },
    y: { low: Math.max(0, smallest(totals) - margin), high: largest(totals) + margin, whole: true, title: "Total losses" },
  };
  const [low, high] = DATA.totalHpd;
  return chart({ width, height: PLOT_HEIGHT, label: "Total losses on each kept tree", ...axes }, (x, y, box) => [
    svg("rect", { x: box.left, width: box.right - box.left, y: round(y(high)), height: round(y(low) - y(high)), fill: BLUE, opacity: 0.1 }),
    polyline(totals.map((total, tree) => [x(tree + 1), y(total)]), { class: "chain", stroke: BLUE, "stroke-width": 0.7, "stroke-linejoin": "round" }),
    totals.length === 1 && svg("circle", { cx: x(1), cy: y(totals[0]), r: 3, fill: BLUE }),
  ]);
}

function drawPlot(id, plot, ...details) {
  byId(id).replaceChildren(plot(widthOf(id), ...details));
}
