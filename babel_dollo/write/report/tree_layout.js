// Where everything in the tree's picture goes.

const READABLE_ROW = 10.4;
const LEGEND_HEIGHT = 58;
const AXIS_HEIGHT = 44;
const STRIP_PITCH = 9;

const widestTip = (options) =>
  (options[`widest${options.sizes}`] ??= largest(TIPS.map((tip) => textWidth(tipText(tip, options), 12))) / 12);

/** Heights for a cladogram in which the branch above each node is at least `needed(node)` long. */
function cladogramHeights(needed) {
  const heights = [];
  for (const node of NODES) heights.push(Math.max(0, largest(node.children.map((child) => heights[child.index] + needed(child)))));
  return heights;
}

function treeLayout(choice) {
  const options = optionsOf(choice);
  if (options.cladogram === null) {
    const toScale = layoutWith(choice, { ...options, cladogram: false }, LABEL_STYLES[0]);
    options.cladogram = !NODES.every((node) => changesFit(node, toScale));
  }
  let layout;
  for (const labels of LABEL_STYLES) {
    layout = layoutWith(choice, options, labels);
    if (layout.width <= widthOf("tree-frame")) break;
  }
  return layout;
}

function layoutWith(choice, options, labels) {
  const view = viewOf(choice);
  const meaning = view === "group" && meaningOf(choice.group);
  const hasStrip = options.strip && !meaning;
  const hasNotes = (options.names && OPTION_APPLIES.names) || options.sizes;
  const toScale = HAS_HEIGHTS && !options.cladogram;
  const leastRow = view === "changes" ? (hasNotes || options.support ? 24 : 17) : meaning || hasNotes ? 15 : READABLE_ROW;
  const headHeight = view === "changes" && !hasStrip ? 34 : LEGEND_HEIGHT + (hasStrip ? 10 : 0);
  const footHeight = toScale ? AXIS_HEIGHT : 34;
  const fitting = Math.max(byId("tree-frame").clientHeight - headHeight - footHeight - 2, 100) / TIPS.length;
  const canFit = fitting < leastRow;
  const scrolls = canFit && !options.fit;
  const row = scrolls ? Math.max(leastRow, 14) : Math.min(fitting, 40);
  const font = row < 5 ? 0 : round(Math.min(13, row * (row < 12 ? 0.92 : 0.82)));
  const isLabeled = view === "changes" && row >= 11;
  const top = headHeight + (scrolls && toScale && !hasStrip ? 26 : scrolls && toScale ? 8 : 0);
  const bottom = top + row * TIPS.length;

  let width = widthOf("tree-frame");
  const stripColumns = hasStrip ? Math.min(tableCapacity(), SITES.length) : 0;
  const stripPitch = round(Math.min(STRIP_PITCH, (width * 0.28) / stripColumns));
  const sideWidth = meaning && font ? Math.min(wordsWidth(meaning), width * 0.32) : stripColumns * stripPitch;
  const namesWidth = Math.min(widestTip(options) * font, width * (sideWidth ? 0.3 : 0.45));
  const needed = (node) =>
    isLabeled ? Math.max(changesWidth(node, labels), textWidth(noteText(node, options, options.support), labels.font) + 8) : 1;
  const stub = Math.max(needed(ROOT), 24);
  const left = stub + 10;
  const heights = toScale ? NODES.map((node) => node.drawn_height) : cladogramHeights(needed);
  const margin = 26 + namesWidth + sideWidth + (sideWidth ? 4 : 0);
  if (isLabeled && !toScale) width = Math.max(width, Math.ceil(left + heights[ROOT.index] + margin));
  const right = width - margin;
  const [highest, lowest] = [largest(heights), smallest(heights)];
  const toX = linear(highest > lowest ? highest : lowest + 1, lowest, left, right);
  return {
    view, options, labels, meaning, toScale, isLabeled, canFit, scrolls, stripColumns, stripPitch,
    width, row, font, top, bottom, left, right, toX, highest, lowest, namesWidth,
    sideLeft: width - sideWidth - 2,
    height: Math.floor(bottom + footHeight),
    stroke: view === "changes" ? Math.min(1.3, row * 0.19 + 0.6) : round(Math.min(3.6, Math.max(0.9, row * 0.19))),
    x: (node) => round(node ? toX(heights[node.index]) : toX(heights[ROOT.index]) - stub),
    y: (node) => round(top + row * (node.row + 0.5)),
  };
}

function axisTitle() {
  if (!DATA.timed) return `Branch length from the root${DATA.unit && ` (${DATA.unit})`}`;
  const kind = !MANY_TREES || DATA.heightRule === "keep" ? "Age" : DATA.heightRule === "ca" ? "Mean age of the common ancestor" : "Median age";
  return `${kind}, in ${DATA.unit || `the ${MANY_TREES ? "trees’" : "tree’s"} units`}`;
}

function treeAxis({ toX, left, right, top, bottom, scrolls, toScale, highest, lowest }) {
  const middle = (left + right) / 2;
  if (!toScale) return svgText(left, bottom + 17, HAS_HEIGHTS ? "Branches are not to scale" : "Not to scale: there are no branch lengths", { fill: MUTED });
  const count = (right - left) / 75;
  const values = DATA.timed ? ticks(lowest, highest, count) : ticks(0, highest - lowest, count);
  const at = DATA.timed ? toX : (length) => toX(highest - length);
  return [
    values.map((value) => svgLine(at(value), top, at(value), bottom + 6, "#eff1f3")),
    scrolls && filled(horizontalAxis(at, left, right, top - 4, values, -1), { class: "axis heading" }, []),
    horizontalAxis(at, left, right, bottom + 6, values),
    svgText(middle, bottom + 39, axisTitle(), { "text-anchor": "middle" }),
  ];
}
