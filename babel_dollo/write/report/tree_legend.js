// The legend above the tree and the notes below it. Their items flow into lines, so none overlap.

const LEGEND_LINE = 16;
const CHOSEN_COLOUR = "#ffe08a";
const NEW_LINE = { width: Infinity, draw: () => null };

/** A function from the top of the block to its elements, and the block's height. */
function flowed(items, room) {
  let [left, line] = [0, 0];
  const placed = items.flat(Infinity).filter(Boolean).map((item) => {
    if (item !== NEW_LINE && left > 0 && left + item.width > room) [left, line] = [0, line + 1];
    const [x, y] = [8 + left, 12 + LEGEND_LINE * line];
    left += item.width + 14;
    return (top) => item.draw(x, top + y);
  });
  return { at: (top) => placed.map((draw) => draw(top)), height: LEGEND_LINE * (line + 1) };
}

const textItems = (text, size, room, attributes = {}) =>
  wrapped(text, size, room).map((line) => ({ width: textWidth(line, size), draw: (x, y) => svgText(x, y, line, { "font-size": size, ...attributes }) }));

const keyItem = (name, mark) => ({ width: 15 + textWidth(name, 11), draw: (x, y) => [mark(x + 5, y - 4), svgText(x + 15, y, name)] });

const square = (fill) => (x, y) => svg("rect", { x: round(x - 5), y: y - 5, width: 10, height: 10, fill });

function rampItem(paint) {
  const [length, steps] = [100, 25];
  const [low, high] = [brief(paint.low), brief(paint.high) + (paint.beyond ? " or more" : "")];
  const start = textWidth(low, 11) + 4;
  const draw = (x, y) => [
    svgText(x, y, low, { fill: MUTED }),
    Array.from({ length: steps }, (_, step) =>
      svg("rect", { x: round(x + start + (step * length) / steps), y: y - 8, width: length / steps + 0.5, height: 8, fill: blend(paint.ramp, step / (steps - 1)) })),
    svgText(x + start + length + 4, y, high, { fill: MUTED }),
  ];
  return { width: start + length + 4 + textWidth(high, 11), draw };
}

const changesItem = {
  width: textWidth("+gains / −losses", 11),
  draw: (x, y) => svgText(x, y, [svg("tspan", { fill: BLUE }, "+gains"), " / ", svg("tspan", { fill: ORANGE }, "−losses")]),
};

const siteKeys = (site) => [
  keyItem("gain", (x, y) => eventMark(x, y + 1, true, 1, 0.8)),
  keyItem("loss", (x, y) => eventMark(x, y, false, 1, 0.8)),
  [[1, "present"], DATA.completeness && [MISSED, "missed"], [0, "absent"], site.missing && [-1, "missing"]]
    .map((key) => key && keyItem(key[1], (x, y) => tipMark(x, y, key[0], 4))),
];

function legendOf(choice, paint, { view, options, words, hasSupport, stripColumns, sideLeft, width }) {
  const room = (stripColumns ? sideLeft : width) - 20;
  const { site } = choice;
  const place = placeOf(choice);
  const notes = [
    site && (paint.isTwoState ? "Dark branches have the site." : "A larger mark is more probable."),
    words && (site ? "Words in italics are in other sets." : `Chips: the sets that each node has${MANY_SAMPLES ? " with probability 0.5 or more" : ""}.`),
    hasSupport && (MANY_TREES ? "Numbers: clade posteriors below 1." : "Numbers: support."),
    options.sizes && "In brackets: sites present.",
    view === "changes" && !DATA.seesRootLosses && "Parsimony cannot see losses on the branches just below the root.",
  ];
  return flowed([
    textItems(paint.title, 12, room),
    NEW_LINE,
    view === "changes" ? changesItem : !paint.isTwoState && rampItem(paint),
    site && siteKeys(site),
    place && keyItem(fitted(place.name, 11, room - 15), square(CHOSEN_COLOUR)),
    notes.map((note) => note && textItems(note, 10, room, { fill: MUTED })),
  ], room);
}

function footnotesOf(choice, { width, stripColumns }, unlabeled) {
  const stripKeys = [[1, "present"], DATA.completeness && [MISSED, "missed"], [0, "absent"], DATA.missing && [-1, "missing"]];
  return flowed([
    textItems(`By ${choice.suspect ? "parsimony" : DATA.model}`, 10, width - 16, { class: "model", fill: MUTED }),
    stripColumns && stripKeys.map((key) => key && keyItem(key[1], square(STRIP_COLOURS[key[0]]))),
    unlabeled && textItems(`No room for ${plural(unlabeled, "label")}`, 10, width - 16, { fill: MUTED }),
  ], width - 16);
}
