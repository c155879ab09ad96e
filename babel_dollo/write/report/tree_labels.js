// The numbers and names that are written along the branches, and the options that choose them.

// The first that lets the tree fit is used. Stacked, an internal branch has its losses below it.
const LABEL_STYLES = [{ font: 10, isStacked: false }, { font: 10, isStacked: true }, { font: 8, isStacked: true }];
const HAS_HEIGHTS = ROOT.drawn_height !== null;
const OPTION_APPLIES = {
  support: NODES.some((node) => node.support),
  names: NODES.some((node) => node.taxon < 0 && node.title),
  cladogram: HAS_HEIGHTS,
};

/** The figure for a paper starts with no extras, and is a cladogram if its labels need that. */
function optionsOf(choice) {
  const defaults = viewOf(choice) === "changes" ? { cladogram: null } : { support: true, strip: true, cladogram: false, fit: TIPS.length > 1000 };
  return Object.fromEntries(TREE_OPTIONS.map((name) => [name, choice[name] ?? defaults[name]]));
}

/** A mean below 10 keeps one decimal, since it would otherwise often read as 0. */
const shortCount = (value) => (MANY_SAMPLES && value < 9.95 ? String(Math.round(value * 10) / 10) : WHOLE.format(value));

function changeTexts(node) {
  if (node.dollo_gains === null) return [];
  return [`+${shortCount(node.dollo_gains)}`, ...(node.up ? [`−${shortCount(node.dollo_losses)}`] : [])];
}

const sizeText = (node) => (node.dollo_present === null ? "" : `(${WHOLE.format(node.dollo_present)})`);

const sizeAfterName = (tip, options) => (options.sizes ? ` ${sizeText(tip)}` : "");

/** What is written below an internal branch. */
const noteText = (node, options, withSupport) =>
  node.taxon >= 0 ? "" : [options.names && node.title, withSupport && node.support, options.sizes && sizeText(node)].filter(Boolean).join(" ");

const HALO = { "pointer-events": "none", stroke: "#fff", "stroke-width": 2.5, "stroke-linejoin": "round", "paint-order": "stroke" };

const isStacked = (node, labels) => labels.isStacked && node.taxon < 0;

function changesWidth(node, labels) {
  node.changesEms ??= [changeTexts(node).join(" / "), ...changeTexts(node)].map((text) => textWidth(text, 10) / 10);
  const [whole, ...parts] = node.changesEms;
  return labels.font * (isStacked(node, labels) ? Math.max(0, ...parts) : whole) + 8;
}

const changesFit = (node, { x, labels }) => x(node) - x(node.up) >= changesWidth(node, labels) - 0.1;

function changeLabels(nodes, layout, space) {
  const { x, y, labels } = layout;
  const { font } = labels;
  return svg("g", { class: "changes", "font-size": font, ...HALO },
    nodes.map((node) => {
      const [gained, lost] = changeTexts(node);
      const drop = isStacked(node, labels) ? font + 4 : 0;
      const boxAt = (line) => textBox(x(node.up) + 4, line, changesWidth(node, labels) - 8, font, line + drop);
      const box = gained && space.takeFirst(changesFit(node, layout) ? [y(node) - 3.5, y(node) + font + 0.5].map(boxAt) : []);
      if (!box) return null;
      const losses = drop
        ? svg("tspan", { fill: ORANGE, x: box.left, dy: drop }, lost)
        : [svg("tspan", { fill: MUTED }, " / "), svg("tspan", { fill: ORANGE }, lost)];
      return svgText(box.left, box.y, [svg("tspan", { fill: BLUE }, gained), lost && losses], { "data-changes": node.node });
    }));
}

/** The places for a label of a node: along its branch, and then between its children's branches. */
function boxesBeside(node, { x, y }, width, size, prefersAbove) {
  const [above, below] = [y(node) - 4.5, y(node) + size + 2];
  const sides = prefersAbove ? [above, below] : [below, above];
  const [left, right] = [Math.max(1, x(node) - 4 - width), x(node) + 4];
  return [...sides.map((line) => [left, line]), [left, below + size + 1], [right, y(node) + size * 0.35], ...sides.map((line) => [right, line])]
    .map(([start, line]) => textBox(start, line, width, size));
}

function nodeLabel(node, text, layout, space, size, prefersAbove, attributes) {
  const width = textWidth(text, size) * ("font-weight" in attributes ? 1.1 : 1);
  const box = text && space.takeFirst(boxesBeside(node, layout, width, size, prefersAbove));
  return box && svgText(box.left, box.y, text, { "font-size": size, ...attributes });
}

/** The chosen clade's name first, since an earlier label has the better place. */
function nodeLabels(nodes, layout, space, place) {
  const { x, font, options, view, labels, hasSupport } = layout;
  const named = place?.node.children.length && nodes.includes(place.node) ? place.node : null;
  const name = named && nodeLabel(named, place.name, layout, space, 11, true, { class: "chosen-name", "font-weight": "bold" });
  const size = Math.min(10, font - 0.5);
  const notes = font > 6 && nodes.map((node) => {
    const text = noteText(node, { ...options, names: options.names && !(name && node === named && node.title === place.name) }, hasSupport && view === "changes");
    return nodeLabel(node, text, layout, space, labels.font, false, { "data-note": node.node });
  });
  const support = hasSupport && view !== "changes" && nodes.filter((node) => node.support).map((node) => {
    const hasRoomAbove = x(node) - x(node.up) > size * 2.5 || node.row < node.up.row;
    return nodeLabel(node, node.support, layout, space, size, hasRoomAbove, { fill: MUTED, "data-support": node.node });
  });
  return svg("g", { class: "notes", ...HALO }, name, notes, support);
}
