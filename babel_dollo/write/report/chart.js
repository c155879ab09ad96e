// Scales and axes that the tree and the plots share.

const linear = (low, high, from, to) => (value) => from + ((value - low) / (high - low || 1)) * (to - from);

/** About `count` round values between `low` and `high`. */
function ticks(low, high, count, whole = false) {
  if (!(high > low)) return [low];
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(whole ? 1 : 0, power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.8));
  const values = [];
  for (let at = Math.ceil(low / step - 1e-9); at * step <= high + step * 1e-9 && values.length < 50; at++) {
    values.push(at * step + 0);
  }
  return values;
}

/** A horizontal axis at `y`, with its labels below it (`side` 1) or above it (-1). */
const horizontalAxis = (x, from, to, y, values, side = 1) =>
  svg("g", { class: "axis" },
    svgLine(from, y, to, y, MUTED),
    values.map((value) => [
      svgLine(x(value), y, x(value), y + 4 * side, MUTED),
      svgText(x(value), y + (side > 0 ? 16 : -8), ALL_DIGITS.format(value), { "text-anchor": "middle", fill: MUTED }),
    ]));

const verticalTitle = (x, y, title, fill = INK) =>
  svgText(0, 0, title, { transform: `translate(${x} ${round(y)}) rotate(-90)`, "text-anchor": "middle", fill });

/** Axes and a grid. `marks` gets the two scales and the plot's edges, and returns what to plot. */
function chart({ width, height, label, x, y, right = 14 }, marks) {
  const box = { left: y.title ? (y.high >= 1e4 ? 62 : 52) : 12, right: width - right, top: 12, bottom: height - (x.title ? 38 : 20) };
  const toX = linear(x.low, x.high, box.left, box.right);
  const bend = y.bend ?? ((value) => value);
  const straight = linear(bend(y.low), bend(y.high), box.bottom, box.top);
  const toY = (value) => straight(bend(value));
  const xTicks = x.ticks ?? ticks(x.low, x.high, (box.right - box.left) / 62, x.whole);
  return canvas(width, height, { role: "img", "aria-label": label },
    y.title && (y.ticks ?? ticks(y.low, y.high, 4, y.whole)).map((value) => [
      svgLine(box.left, toY(value), box.right, toY(value), "#eceef1"),
      svgText(box.left - 6, toY(value) + 4, ALL_DIGITS.format(value), { "text-anchor": "end", fill: MUTED }),
    ]),
    marks(toX, toY, box),
    horizontalAxis(toX, box.left, box.right, box.bottom, xTicks),
    x.title && svgText((box.left + box.right) / 2, height - 5, x.title, { "text-anchor": "middle" }),
    y.title && verticalTitle(10, (box.top + box.bottom) / 2, y.title));
}

function bar(left, right, top, bottom, tip, attributes) {
  const gap = Math.min(1.5, (right - left) * 0.12);
  const height = Math.max(bottom - top, 1);
  const box = { x: round(left + gap), width: round(right - left - 2 * gap), y: round(bottom - height), height: round(height) };
  return svg("rect", { class: "column", fill: BLUE, ...box, ...attributes }, svg("title", {}, tip));
}

const polyline = (points, attributes) =>
  svg("path", { d: `M${points.map(([x, y]) => `${round(x)} ${round(y)}`).join("L")}`, fill: "none", ...attributes });
