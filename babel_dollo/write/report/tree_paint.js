// What the tree's colours and marks mean, and the legend that says so.

// Each ramp darkens steadily, so it reads in grey and with any colour vision.
const RAMPS = {
  losses: ["#cfd2d6", "#eeae55", "#cf5a14", "#64190a"],
  gains: ["#cfd2d6", "#74b2dc", "#2468ad", "#0a2552"],
  present: ["#cfd2d6", "#6dbfae", "#1c7f78", "#083a3c"],
};
const PAINT_TITLES = {
  losses: "Mean losses on the branch",
  gains: "Mean gains on the branch",
  present: "Mean characters present",
};

/** A value for each node, and how to colour it. */
function paintOf({ site, colour }) {
  if (site) {
    const title = `Probability that ${site.label} is present`;
    return { title, ramp: RAMPS.gains, low: 0, high: 1, values: presenceOf(site), format: fixed };
  }
  const values = NODES.map((node) => node[`dollo_${colour}`]);
  // All that the family starts with is gained above the root, which would flatten the scale.
  const scaled = (colour === "gains" && NODES.length > 1 ? values.slice(0, -1) : values).filter((value) => value !== null);
  const high = largest(scaled);
  const low = colour === "present" ? smallest(scaled) : 0;
  const beyond = values[ROOT.index] > high;
  return { title: PAINT_TITLES[colour], ramp: RAMPS[colour], low, high, beyond, values, format: brief };
}

const colourOf = (paint, value) => blend(paint.ramp, linear(paint.low, paint.high, 0, 1)(value));

function eventMark(x, y, isGain, probability, scale = 1) {
  const r = round((2.4 + 3.4 * Math.sqrt(probability)) * scale);
  const place = { transform: `translate(${round(x)} ${round(y)})`, opacity: round(0.45 + 0.55 * probability) };
  const arm = round(r * 0.8);
  const cross = `M${-arm} ${-arm}L${arm} ${arm}M${-arm} ${arm}L${arm} ${-arm}`;
  return isGain
    ? svg("g", place, svg("path", { d: `M0 ${-r * 1.3}L${r * 1.2} ${r * 0.9}H${-r * 1.2}Z`, fill: "#fff", stroke: INK, "stroke-width": 1.6 }))
    : svg("g", place,
      svg("path", { d: cross, stroke: "#fff", "stroke-width": 4.4 }),
      svg("path", { d: cross, stroke: ORANGE, "stroke-width": 2.2 }));
}

function tipMark(x, y, state, r) {
  if (state < 0) {
    return svgText(x, y + r, "?", { "text-anchor": "middle", "font-weight": "bold", "font-size": round(r * 2.9), fill: MUTED });
  }
  const look = state ? { fill: RAMPS.gains[3] } : { fill: "#fff", stroke: "#8b929c", "stroke-width": round(r / 4) };
  return svg("circle", { cx: round(x), cy: round(y), r: round(r), ...look });
}

function legend(paint, site, width) {
  const steps = 40;
  const length = 160;
  const swatches = Array.from({ length: steps }, (_, step) =>
    svg("rect", { x: 8 + (step * length) / steps, y: 22, width: length / steps + 0.5, height: 8, fill: blend(paint.ramp, step / (steps - 1)) }));
  const keys = !site ? [] : [
    ["gain", (x) => eventMark(x, 27, true, 1, 0.8)],
    ["loss", (x) => eventMark(x, 26, false, 1, 0.8)],
    ["present", (x) => tipMark(x, 26, 1, 4)],
    ["absent", (x) => tipMark(x, 26, 0, 4)],
    ["missing", (x) => tipMark(x, 26, -1, 4)],
  ];
  const start = length + 34;
  const pitch = Math.min(68, (width - start) / 5);
  return svg("g", { class: "legend heading" },
    svgText(8, 12, paint.title, { "font-size": 12 }),
    swatches,
    svgText(8, 43, brief(paint.low), { fill: MUTED }),
    svgText(8 + length, 43, brief(paint.high) + (paint.beyond ? " or more" : ""), { fill: MUTED, "text-anchor": "end" }),
    keys.map(([name, mark], at) => [mark(start + at * pitch), svgText(start + at * pitch + 11, 30, name)]),
    site && svgText(start - 6, 45, "A larger mark is more probable.", { fill: MUTED, "font-size": 10 }));
}
