// What the tree's colours and marks mean.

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
    tipState: canBePainted(site) && (suspect ? (tip) => observed(tip, site) : tipStates(site)),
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
  if (view === "changes") return { ...paint, title: `${MANY_SAMPLES ? "Mean gains" : "Gains"} and losses on the branch`, ramp: [INK, INK], low: 0, high: 1, format: (_, node) => changeTexts(node).join(" / ") };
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
