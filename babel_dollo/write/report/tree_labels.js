// The numbers and names that are written along the branches, and the options that choose them.

// The first that lets the tree fit is used. Stacked, an internal branch has its losses below it.
const LABEL_STYLES = [{ font: 10, isStacked: false }, { font: 10, isStacked: true }, { font: 8, isStacked: true }];
const TREE_OPTIONS = ["support", "names", "sizes", "strip", "cladogram", "fit"];
const HAS_HEIGHTS = ROOT.drawn_height !== null;
const OPTION_APPLIES = {
  support: NODES.some((node) => node.support),
  names: NODES.some((node) => node.taxon < 0 && node.title),
  cladogram: HAS_HEIGHTS,
};

// The figure for a paper has its own options, and starts with no extras.
const isHuge = TIPS.length > 1000;
const coloursOptions = { support: true, names: false, sizes: false, strip: true, cladogram: false, fit: isHuge };
const changesOptions = { support: false, names: false, sizes: false, strip: false, cladogram: null, fit: false };
const optionsOf = (choice) => (viewOf(choice) === "changes" ? changesOptions : coloursOptions);

/** A mean below 10 keeps one decimal, since it would otherwise often read as 0. */
const shortCount = (value) => (MANY_SAMPLES && value < 9.95 ? String(Math.round(value * 10) / 10) : WHOLE.format(value));

function changeTexts(node) {
  if (node.dollo_gains === null) return [];
  return [`+${shortCount(node.dollo_gains)}`, ...(node.up ? [`−${shortCount(node.dollo_losses)}`] : [])];
}

const sizeText = (node) => (node.dollo_present === null ? "" : `(${WHOLE.format(node.dollo_present)})`);

const tipText = (tip, options) => (options.sizes ? `${tip.name} ${sizeText(tip)}` : tip.name);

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

function changeLabels(nodes, layout) {
  const { x, y, labels } = layout;
  return svg("g", { class: "changes", "font-size": labels.font, ...HALO },
    nodes.filter((node) => changesFit(node, layout)).map((node) => {
      const [gained, lost] = changeTexts(node);
      const left = x(node.up) + 4;
      const losses = isStacked(node, labels)
        ? svg("tspan", { fill: ORANGE, x: left, dy: labels.font + 4 }, lost)
        : [svg("tspan", { fill: MUTED }, " / "), svg("tspan", { fill: ORANGE }, lost)];
      return svgText(left, y(node) - 3.5, [svg("tspan", { fill: BLUE }, gained), lost && losses], { "data-changes": node.node });
    }));
}

function noteLabels(nodes, { x, y, options, view, labels }) {
  return svg("g", { class: "notes", "font-size": labels.font, ...HALO },
    nodes.map((node) => {
      const text = noteText(node, options, view === "changes" && options.support);
      const end = Math.max(x(node) - 4, text && textWidth(text, labels.font) + 1);
      const line = labels.isStacked && node.up ? 2 : 1;
      return text && svgText(end, y(node) + line * (labels.font + 1) + 0.5, text, { "text-anchor": "end", "data-note": node.node });
    }));
}

/** Beside their nodes, between the children's branches. */
function supportLabels(nodes, { x, y, font, options }, events) {
  const marked = new Set(events.map((event) => event.node));
  const size = Math.min(10, font - 0.5);
  return svg("g", { class: "support", "font-size": size, ...HALO },
    nodes.filter((node) => node.support).map((node) => {
      const goesAbove = x(node) - x(node.up) > size * 2.5 || node.row < node.up.row || noteText(node, options);
      const gap = marked.has(node) ? 8 : 4.5;
      return svgText(x(node) - 4, goesAbove ? y(node) - gap : y(node) + size + gap - 2, node.support, { "text-anchor": "end", fill: MUTED, "data-support": node.node });
    }));
}
