// Where everything in the tree's picture goes.

const READABLE_ROW = 10.4;
const STRIP_PITCH = 9;
// On the screen the branches keep this share of the width. The names come next, and the strip last.
const LEAST_FOR_BRANCHES = 0.36;
const SAVED_BRANCHES_WIDTH = 560;

const widestTips = {};
const widestTip = (options) =>
  (widestTips[options.sizes] ??= largest(TIPS.map((tip) => textWidth(tip.name + sizeAfterName(tip, options), 12))) / 12);

/** Heights for a cladogram in which the branch above each node is at least `needed(node)` long. */
function cladogramHeights(needed) {
  const heights = [];
  for (const node of NODES) heights.push(Math.max(0, largest(node.children.map((child) => heights[child.index] + needed(child)))));
  return heights;
}

/**
 * `frame` has the `width` and `height` on the screen, and the most `stripColumns`. For a saved
 * figure it has `isSaved` and the `sites` of its strip, and the figure takes the room that it needs.
 */
function treeLayout(choice, paint, frame) {
  const options = optionsOf(choice);
  const attempt = (labels) => {
    const rough = layoutWith(choice, paint, frame, options, labels, 32, 16);
    const legend = legendOf(choice, paint, rough);
    return { ...layoutWith(choice, paint, frame, options, labels, legend.height, footnotesOf(choice, rough, 1000).height), legend };
  };
  if (options.cladogram === null) {
    const toScale = attempt(LABEL_STYLES[0]);
    options.cladogram = !NODES.every((node) => changesFit(node, toScale));
  }
  let layout;
  for (const labels of LABEL_STYLES) {
    layout = attempt(labels);
    if (frame.isSaved || layout.width <= frame.width) break;
  }
  return layout;
}

/** The widths of the names, and of the words or the strip beside them. */
function sideWidths(frame, options, words, font) {
  const whole = { names: widestTip(options) * font, side: words && font ? wordsWidth(words, frame.isSaved ? Infinity : 150) : 0 };
  const wanted = options.strip && !words ? (frame.sites?.length ?? frame.stripColumns) : 0;
  if (frame.isSaved) return { ...whole, side: whole.side + wanted * STRIP_PITCH, columns: wanted };
  const room = frame.width * (1 - LEAST_FOR_BRANCHES) - 26;
  const forWords = Math.min(whole.side, room / 2);
  const names = Math.min(whole.names, room - forWords);
  const fitting = Math.floor(Math.min(room - names, frame.width * 0.28) / STRIP_PITCH);
  const columns = fitting < 3 ? 0 : Math.min(wanted, fitting);
  return { names, side: forWords + columns * STRIP_PITCH, columns, lacksRoomForStrip: fitting < 3 };
}

function layoutWith(choice, paint, frame, options, labels, legendHeight, footnotesHeight) {
  const view = viewOf(choice);
  const words = wordsBeside(choice);
  const hasNotes = (options.names && OPTION_APPLIES.names) || options.sizes;
  const toScale = HAS_HEIGHTS && !options.cladogram;
  const leastRow = view === "changes" ? (hasNotes || options.support ? 24 : 17) : words || hasNotes ? 15 : READABLE_ROW;
  const headings = !options.strip || words ? 0 : frame.isSaved ? largest(frame.sites.map((site) => textWidth(site.label, STRIP_PITCH) + 8)) : 68;
  const headHeight = Math.max(legendHeight + 6, headings);
  const axisHeight = toScale ? 44 : 22;
  const fitting = Math.max((frame.height ?? 420) - headHeight - axisHeight - footnotesHeight - 4, 100) / TIPS.length;
  const canFit = !frame.isSaved && fitting < leastRow;
  const scrolls = canFit && !options.fit;
  const row = frame.isSaved ? Math.max(leastRow + 4, 16, Math.min(fitting, 30)) : scrolls ? Math.max(leastRow, 14) : Math.min(fitting, 40);
  const font = row < 5 ? 0 : round(Math.min(13, row * (row < 12 ? 0.92 : 0.82)));
  const isLabeled = view === "changes" && row >= 11;
  const top = scrolls && toScale ? Math.max(headHeight, legendHeight + 26) : headHeight;
  const bottom = top + row * TIPS.length;

  const { names, side, columns, lacksRoomForStrip } = sideWidths(frame, options, words, font);
  const needed = (node) =>
    isLabeled ? Math.max(changesWidth(node, labels), textWidth(noteText(node, options, options.support), labels.font) + 8) : 1;
  const stub = Math.max(needed(ROOT), 24);
  const left = stub + 10;
  const heights = toScale ? NODES.map((node) => node.drawn_height) : cladogramHeights(needed);
  const margin = 26 + names + side + (side ? 4 : 0);
  const wholeTitles = () => largest([paint.title, placeOf(choice)?.name].map((text) => textWidth(text, 12))) + side + 40;
  const width = Math.ceil(Math.max(
    frame.isSaved ? Math.max(left + SAVED_BRANCHES_WIDTH + margin, wholeTitles()) : frame.width,
    isLabeled && !toScale ? left + heights[ROOT.index] + margin : 0));
  const right = width - margin;
  const [highest, lowest] = [largest(heights), smallest(heights)];
  const toX = linear(highest > lowest ? highest : lowest + 1, lowest, left, right);
  return {
    view, options, labels, words, toScale, isLabeled, canFit, scrolls, lacksRoomForStrip,
    width, row, font, top, bottom, left, right, toX, highest, lowest,
    namesWidth: names,
    stripColumns: columns,
    stripSites: frame.sites,
    sideLeft: width - side - 2,
    hasSupport: options.support && OPTION_APPLIES.support && font > 6 && !(words && view === "group"),
    footnotesTop: bottom + axisHeight,
    height: Math.floor(bottom + axisHeight + footnotesHeight + 2),
    stroke: view === "changes" ? Math.min(1.3, row * 0.19 + 0.6) : round(Math.min(3.6, Math.max(0.9, row * 0.19))),
    x: (node) => round(node ? toX(heights[node.index]) : toX(heights[ROOT.index]) - stub),
    y: (node) => round(top + row * (node.row + 0.5)),
  };
}

function treeAxis({ toX, left, right, top, bottom, scrolls, toScale, highest, lowest }) {
  const middle = Math.max((left + right) / 2, textWidth(DATA.axisTitle, 11) / 2 + 4);
  if (!toScale) return svgText(left, bottom + 17, HAS_HEIGHTS ? "Branches are not to scale" : "Not to scale: there are no branch lengths", { fill: MUTED });
  const count = Math.max(2, (right - left) / 75);
  const values = DATA.timed ? ticks(lowest, highest, count) : ticks(0, highest - lowest, count);
  const at = DATA.timed ? toX : (length) => toX(highest - length);
  return [
    values.map((value) => svgLine(at(value), top, at(value), bottom + 6, "#eff1f3")),
    scrolls && filled(horizontalAxis(at, left, right, top - 4, values, -1), { class: "axis heading" }, []),
    horizontalAxis(at, left, right, bottom + 6, values),
    svgText(middle, bottom + 39, DATA.axisTitle, { "text-anchor": "middle" }),
  ];
}
