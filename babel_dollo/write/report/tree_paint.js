// What the tree's colours and marks mean, and the legend that says so.

// Each ramp darkens steadily, so it reads in grey and with any colour vision.
const RAMPS = {
  losses: ["#cfd2d6", "#eeae55", "#cf5a14", "#64190a"],
  gains: ["#cfd2d6", "#74b2dc", "#2468ad", "#0a2552"],
  present: ["#cfd2d6", "#6dbfae", "#1c7f78", "#083a3c"],
};
const PAINT_TITLES = MANY_SAMPLES
  ? { losses: "Mean losses on the branch", gains: "Mean gains on the branch", present: "Mean number of sites present" }
  : { losses: "Losses on the branch", gains: "Gains on the branch", present: "Sites present" };

function sitePaint({ site, suspect }) {
  const isShare = DATA.shares && MANY_SAMPLES && !suspect;
  const values = suspect ? presenceForSuspect(suspect) : presenceOf(site);
  return {
    title: suspect ? `${site.label} at a gain cost of ${suspect.cost}` : isShare ? `Probability that ${site.label} is present` : site.label,
    ramp: RAMPS.gains, low: 0, high: 1, values, isTwoState: !isShare,
    // A suspect is painted by parsimony, which knows nothing of gaps.
    tipState: !LEFT_OUT.has(site.index) && (suspect ? (tip) => observed(tip, site) : tipStates(site)),
    events: suspect ? eventsInStates(site, values) : eventsOfSite(site),
    format: (value) => (isShare ? fixed(value) : value ? "present" : "absent"),
  };
}

/** A value for each node, how to colour it, and the gains and losses to mark. */
function paintOf(choice) {
  const view = viewOf(choice);
  if (view === "site") return sitePaint(choice);
  const values = view === "group" ? lossesOfGroup(choice.group) : NODES.map((node) => node[`dollo_${view === "changes" ? "gains" : view}`]);
  const paint = { values, events: [], format: brief };
  if (view === "changes") return { ...paint, title: "Gains and losses", ramp: [INK, INK], low: 0, high: 1, format: (_, node) => changeTexts(node).join(" / ") };
  // All that the family starts with is gained above the root, which would flatten the scale.
  const scaled = (view === "gains" && NODES.length > 1 ? values.slice(0, -1) : values).filter((value) => value !== null);
  const high = Math.max(largest(scaled), 0);
  const title = view === "group" ? `${PAINT_TITLES.losses}: ${choice.group.label}` : PAINT_TITLES[view];
  return { ...paint, title, ramp: RAMPS[view] ?? RAMPS.losses, low: view === "present" ? smallest(scaled) : 0, high, beyond: values[ROOT.index] > high };
}

const colourOf = (paint, value) => blend(paint.ramp, linear(paint.low, paint.high, 0, 1)(value));

function eventMark(x, y, isGain, probability, scale = 1) {
  const r = round((2.4 + 3.4 * Math.sqrt(probability)) * scale);
  const position = { transform: `translate(${round(x)} ${round(y)})`, opacity: round(0.45 + 0.55 * probability) };
  const arm = round(r * 0.8);
  const cross = `M${-arm} ${-arm}L${arm} ${arm}M${-arm} ${arm}L${arm} ${-arm}`;
  return isGain
    ? svg("g", position, svg("path", { d: `M0 ${-r * 1.3}L${r * 1.2} ${r * 0.9}H${-r * 1.2}Z`, fill: "#fff", stroke: INK, "stroke-width": 1.6 }))
    : svg("g", position,
      svg("path", { d: cross, stroke: "#fff", "stroke-width": 4.4 }),
      svg("path", { d: cross, stroke: ORANGE, "stroke-width": 2.2 }));
}

function tipMark(x, y, state, r) {
  if (state < 0) {
    return svgText(x, y + r, "?", { "text-anchor": "middle", "font-weight": "bold", "font-size": round(r * 2.9), fill: MUTED });
  }
  const look = state === MISSED ? { fill: RAMPS.gains[1], stroke: RAMPS.gains[3], "stroke-width": round(r / 4), "stroke-dasharray": round(r / 2) }
    : state ? { fill: RAMPS.gains[3] } : { fill: "#fff", stroke: "#8b929c", "stroke-width": round(r / 4) };
  return svg("circle", { cx: round(x), cy: round(y), r: round(r), ...look });
}

function rampKey(paint, length) {
  const steps = 40;
  return [
    Array.from({ length: steps }, (_, step) =>
      svg("rect", { x: 8 + (step * length) / steps, y: 20, width: length / steps + 0.5, height: 7, fill: blend(paint.ramp, step / (steps - 1)) })),
    svgText(8, 39, brief(paint.low), { fill: MUTED }),
    svgText(8 + length, 39, brief(paint.high) + (paint.beyond ? " or more" : ""), { fill: MUTED, "text-anchor": "end" }),
  ];
}

function legend(paint, { site }, { sideLeft, meaning }, withSupport) {
  const length = 130;
  const keys = !site ? [] : [
    ["gain", (x) => eventMark(x, 25, true, 1, 0.8)],
    ["loss", (x) => eventMark(x, 24, false, 1, 0.8)],
    ["present", (x) => tipMark(x, 24, 1, 4)],
    ...(DATA.incomplete ? [["missed", (x) => tipMark(x, 24, MISSED, 4)]] : []),
    ["absent", (x) => tipMark(x, 24, 0, 4)],
    ...(site.missing ? [["missing", (x) => tipMark(x, 24, -1, 4)]] : []),
  ];
  const start = paint.isTwoState ? 14 : length + 32;
  const pitch = Math.min(66, (sideLeft - start) / Math.max(5, keys.length));
  const notes = [
    site && (paint.isTwoState ? "Dark branches have the site." : "A larger mark is more probable."),
    meaning && `Chips: the sets that each node has${MANY_SAMPLES ? " with probability 0.5 or more" : ""}.`,
    withSupport && (MANY_TREES ? "Numbers: clade posteriors below 1." : "Numbers: support."),
  ].filter(Boolean);
  const room = (meaning ? byId("tree-frame").clientWidth : sideLeft) - 10;
  return svg("g", { class: "legend heading" },
    svgText(8, 12, fitted(paint.title, 12, room), { "font-size": 12 }),
    !paint.isTwoState && rampKey(paint, length),
    keys.map(([name, mark], at) => [mark(start + at * pitch), svgText(start + at * pitch + 10, 28, name)]),
    notes.length > 0 && svgText(start - 6, site ? 42 : 27, fitted(notes.join(" "), 10, room - start + 6), { fill: MUTED, "font-size": 10 }));
}

function changesLegend(layout) {
  const { options, isLabeled } = layout;
  const hidden = isLabeled ? NODES.filter((node) => !changesFit(node, layout)).length : 0;
  const notes = [
    ` on each branch${MANY_SAMPLES ? `, as means over the ${SAMPLE}s` : ""}.`,
    options.sizes && " In brackets: sites present.",
    !isLabeled && " There is no room for them on the whole tree.",
    hidden > 0 && ` Too short to label: ${plural(hidden, "branch", "branches")}.`,
  ];
  const parts = [svg("tspan", { fill: BLUE }, "+gains"), " / ", svg("tspan", { fill: ORANGE }, "−losses"), notes];
  return svg("g", { class: "legend heading" }, svgText(8, 13, parts, { "font-size": 12 }),
    !DATA.isRandom && svgText(8, 27, "Parsimony cannot see losses on the branches just below the root.", { fill: MUTED, "font-size": 10 }));
}
