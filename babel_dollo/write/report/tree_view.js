// The target tree. All styling is in attributes, so the saved SVG looks the same anywhere.

const TIPS = tipsOf(ROOT);
const HEIGHTS = DATA.heights ?? NODES.map((node) => node.level);
const READABLE_ROW = 10.4;
const LEGEND_HEIGHT = 58;
const AXIS_HEIGHT = 44;

TIPS.forEach((tip, row) => { tip.row = row; });
for (const node of NODES) node.row ??= (node.children[0].row + node.children.at(-1).row) / 2;

const NODES_BY_ROW = [...NODES].sort((a, b) => a.row - b.row);
const LABEL_WIDTH_A_POINT = largest(TIPS.map((tip) => textWidth(tip.name, 12))) / 12;
let tabStop = ROOT;

function treeLayout() {
  const frame = byId("tree-frame");
  const width = widthOf("tree-frame");
  const fitting = Math.max(frame.clientHeight - LEGEND_HEIGHT - AXIS_HEIGHT - 2, 100) / TIPS.length;
  const scrolls = fitting < READABLE_ROW && !byId("fit").checked;
  byId("fit-label").hidden = fitting >= READABLE_ROW;
  const row = scrolls ? 14 : Math.min(fitting, 40);
  const font = row < 5 ? 0 : round(Math.min(13, row * (row < 12 ? 0.92 : 0.82)));
  const top = LEGEND_HEIGHT + (scrolls && DATA.heights ? 26 : 0);
  const bottom = top + row * TIPS.length;
  const left = 34;
  const right = width - 26 - Math.min(LABEL_WIDTH_A_POINT * font, width * 0.45);
  const toX = linear(largest(HEIGHTS) || 1, 0, left, right);
  return {
    width, row, font, top, bottom, left, right, toX, scrolls,
    height: Math.floor(bottom + AXIS_HEIGHT),
    stroke: round(Math.min(3.6, Math.max(0.9, row * 0.19))),
    x: (node) => round(node ? toX(HEIGHTS[node.index]) : toX(HEIGHTS[ROOT.index]) - 24),
    y: (node) => round(top + row * (node.row + 0.5)),
  };
}

function timeAxis({ toX, left, right, top, bottom, scrolls }) {
  const middle = (left + right) / 2;
  if (!DATA.heights) {
    return svgText(middle, bottom + 26, "Not to scale: the trees have no branch lengths", { "text-anchor": "middle", fill: MUTED });
  }
  const values = ticks(0, largest(HEIGHTS), (right - left) / 75);
  return [
    values.map((value) => svgLine(toX(value), top, toX(value), bottom + 6, "#eff1f3")),
    scrolls && filled(horizontalAxis(toX, left, right, top - 4, values, -1), { class: "axis heading" }, []),
    horizontalAxis(toX, left, right, bottom + 6, values),
    svgText(middle, bottom + 39, "Median age, in the trees’ units", { "text-anchor": "middle" }),
  ];
}

function branch(node, layout, paint, choice, observed) {
  const { x, y, row, font, stroke } = layout;
  const value = paint.values[node.index];
  const along = `M${x(node.up)} ${y(node)}H${x(node)}`;
  const said = `${nodeTitle(node)}: ${value === null ? "in no tree" : `${paint.title}: ${paint.format(value)}`}`;
  const isTip = node.taxon >= 0;
  const state = observed?.[node.taxon];
  const radius = Math.min(4.2, Math.max(1.1, row * 0.3));
  const attributes = {
    class: "branch", "data-node": node.node, role: "button", "aria-label": said,
    "aria-pressed": node === choice.node, tabindex: node === tabStop ? 0 : -1,
  };
  const look = value === null
    ? { stroke: "#8b929c", "stroke-width": 1, "stroke-dasharray": "3 3" }
    : { stroke: colourOf(paint, value), "stroke-width": stroke, "stroke-linecap": "round", "stroke-linejoin": "round" };
  const halo = { d: along, "stroke-width": round(Math.max(4, Math.min(row, 13))), "stroke-linecap": "round" };
  return svg("g", attributes,
    svg("title", {}, said),
    node === choice.node && svg("path", { ...halo, stroke: "#ffe08a" }),
    svg("path", { class: "line", d: `M${x(node.up)} ${y(node.up ?? node)}V${y(node)}H${x(node)}`, fill: "none", ...look }),
    svg("path", { ...halo, class: "reach", stroke: "transparent" }),
    isTip && observed && svg("g", { class: "observed", "data-state": state }, tipMark(x(node) + 9, y(node), state, radius)),
    isTip && font > 0 && svgText(x(node) + (observed ? 19 : 7), y(node) + font * 0.35, node.name, {
      "font-size": font, fill: observed && state !== 1 ? MUTED : INK,
    }));
}

/** Posteriors beside their nodes, between the children's branches. */
function supportLabels({ x, y, font }, site) {
  const marked = new Set(site?.events.map((event) => event.node));
  const size = Math.min(10, font - 0.5);
  const uncertain = NODES.filter((node) => node.taxon < 0 && node !== ROOT && fixed(node.posterior) !== "1.00");
  return svg("g", { class: "support", "font-size": size, "pointer-events": "none", stroke: "#fff", "stroke-width": 2, "paint-order": "stroke" },
    uncertain.map((node) => {
      const roomy = x(node) - x(node.up) > size * 2.5 || node.row < node.up.row;
      const gap = marked.has(node) ? 8 : 4.5;
      const place = roomy ? y(node) - gap : y(node) + size + gap - 2;
      return svgText(x(node) - 4, place, fixed(node.posterior), { "text-anchor": "end", fill: MUTED, "data-support": node.node });
    }));
}

/** A copy of the legend and the axis that stays in sight while a tall tree scrolls. */
function pinnedHeading(drawing, { width, top }) {
  const copies = [...drawing.querySelectorAll(".heading")].map((part) => part.cloneNode(true));
  return html("div", { id: "pinned", "aria-hidden": true }, canvas(width, top - 2, {}, copies));
}

function drawTree(choice) {
  const layout = treeLayout();
  const { x, y, width, height } = layout;
  const paint = paintOf(choice);
  const observed = choice.site && expandRuns(DATA.observed[choice.site.index]);
  const marks = (choice.site?.events ?? []).map(({ node, isGain, probability }) => {
    const mark = eventMark(x(node.up) + (x(node) - x(node.up)) * (isGain ? 0.6 : 0.45), y(node), isGain, probability, layout.font ? 1 : 0.65);
    return filled(mark, { class: isGain ? "gain" : "loss", "data-event": node.node, "data-probability": probability }, []);
  });
  const withSupport = byId("support").checked && layout.font > 6;
  const frame = byId("tree-frame");
  const hadFocus = frame.contains(document.activeElement);
  const scroll = frame.scrollTop;
  const drawing = canvas(width, height, { id: "tree", role: "group", "aria-label": "Target tree", "aria-describedby": "tree-help" },
    svg("rect", { width, height, fill: "#fff" }),
    legend(paint, choice.site, width),
    timeAxis(layout),
    NODES.map((node) => branch(node, layout, paint, choice, observed)),
    withSupport && supportLabels(layout, choice.site),
    withSupport && svgText(width - 4, 12, "Clade posteriors below 1 are shown.", { class: "heading", fill: MUTED, "text-anchor": "end", "font-size": 10 }),
    svg("g", { "pointer-events": "none" }, marks));
  frame.replaceChildren(drawing);
  if (layout.scrolls) frame.prepend(pinnedHeading(drawing, layout));
  frame.scrollTop = scroll;
  if (hadFocus) branchElement(tabStop).focus({ preventScroll: true });
}

const branchElement = (node) => byId("tree-frame").querySelector(`[data-node="${node.node}"]`);

/** Scroll the frame, but not the page, until the node's branch is in sight. */
function revealBranch(node) {
  const frame = byId("tree-frame");
  const layout = treeLayout();
  const y = layout.y(node);
  if (y < frame.scrollTop + layout.top || y > frame.scrollTop + frame.clientHeight - 20) frame.scrollTop = y - frame.clientHeight / 2;
}

function moveTabStop(node) {
  branchElement(tabStop).setAttribute("tabindex", -1);
  tabStop = node;
  branchElement(node).setAttribute("tabindex", 0);
  branchElement(node).focus({ preventScroll: true });
  revealBranch(node);
}

function listenToTree() {
  const frame = byId("tree-frame");
  const nodeAt = (event) => NODES[event.target.closest("[data-node]")?.dataset.node - 1];
  const toggle = (node) => {
    tabStop = node;
    choose({ node: node === currentChoice().node ? null : node });
  };
  frame.addEventListener("click", (event) => nodeAt(event) && toggle(nodeAt(event)));
  frame.addEventListener("keydown", (event) => {
    const node = nodeAt(event);
    if (!node || event.altKey || event.metaKey || event.ctrlKey) return;
    const at = NODES_BY_ROW.indexOf(node);
    const moves = { ArrowUp: NODES_BY_ROW[at - 1], ArrowDown: NODES_BY_ROW[at + 1], ArrowLeft: node.up, ArrowRight: node.children[0] };
    if (event.key in moves) moveTabStop(moves[event.key] ?? node);
    else if (event.key === "Enter" || event.key === " ") toggle(node);
    else return;
    event.preventDefault();
  });
}

function saveTree({ site, colour }) {
  const copy = byId("tree").cloneNode(true);
  for (const element of copy.querySelectorAll(".reach, title")) element.remove();
  for (const element of [copy, ...copy.querySelectorAll(".branch")]) {
    for (const { name } of [...element.attributes]) {
      if (/^(aria-|role|tabindex)/.test(name)) element.removeAttribute(name);
    }
  }
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(copy)}\n`;
  const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  html("a", { href, download: `tree-${site ? `site-${site.site}` : colour}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}
