// The target tree. All styling is in attributes, so the saved picture looks the same anywhere.

const NODES_BY_ROW = [...NODES].sort((a, b) => a.row - b.row);
// Above this many tips, only the part near the frame is shown.
const MOST_TIPS_SHOWN = 600;
let tabStop = ROOT;
let plotted = null;

const shortenTip = shortener(TIPS.map((tip) => tip.name));

function branch(node, layout, paint, choice, space) {
  const { x, y, row, font, stroke, options } = layout;
  const value = paint.values[node.index];
  const line = svg("path", {
    class: "line", d: `M${x(node.up)} ${y(node.up ?? node)}V${y(node)}H${x(node)}`, fill: "none",
    ...(value === null
      ? { stroke: "#8b929c", "stroke-width": 1, "stroke-dasharray": "3 3" }
      : { stroke: colourOf(paint, value), "stroke-width": stroke, "stroke-linecap": "round", "stroke-linejoin": "round" }),
  });
  const isChosen = node === placeOf(choice)?.node;
  if (row < 0.8 && !isChosen && node !== choice.found && node !== tabStop) return filled(line, { "data-node": node.node }, []);
  const said = `${nodeTitle(node)}: ${value === null ? "no figure" : `${paint.title}: ${paint.format(value, node)}`}`;
  const isTip = node.taxon >= 0;
  const state = isTip && paint.tipState ? paint.tipState(node) : null;
  const isSuspect = isTip && choice.suspect?.taxon === node.taxon;
  const attributes = {
    class: "branch", "data-node": node.node, role: "button", "aria-label": said,
    "aria-pressed": isChosen, tabindex: node === tabStop ? 0 : -1,
  };
  const halo = { d: `M${x(node.up)} ${y(node)}H${x(node)}`, "stroke-width": round(Math.max(4, Math.min(row, 13))), "stroke-linecap": "round" };
  const nameLeft = x(node) + (state === null ? 7 : 19);
  const size = sizeAfterName(node, options);
  const name = isTip && font > 0 && shortenTip(node.name, font, layout.right + layout.namesWidth + 21 - nameLeft - textWidth(size, font)) + size;
  const nameEnd = name && nameLeft + textWidth(name, font) + 5;
  if (name) space.take(textBox(x(node), y(node) + font * 0.35, nameEnd - x(node), font));
  const hasSide = layout.words || layout.stripColumns > 0;
  return svg("g", attributes,
    svg("title", {}, said),
    (isChosen || node === choice.found) && svg("path", { ...halo, class: "halo", stroke: CHOSEN_COLOUR }),
    line,
    svg("path", { ...halo, class: "reach", stroke: "transparent" }),
    state !== null && svg("g", { class: "observed", "data-state": state }, tipMark(x(node) + 9, y(node), state, Math.min(4.2, Math.max(1.1, row * 0.3)))),
    name && hasSide && nameEnd < layout.sideLeft - 10 && svgLine(nameEnd, y(node), layout.sideLeft - 4, y(node), "#d9dde2", { "stroke-dasharray": "1 3" }),
    name && svgText(nameLeft, y(node) + font * 0.35, name, {
      "font-size": font, fill: isSuspect ? ORANGE : state === 0 || state === -1 ? MUTED : INK, class: isSuspect ? "suspect" : null,
    }));
}

function eventMarks(events, { x, y, font }, space) {
  return svg("g", { "pointer-events": "none" }, events.map(({ node, isGain, probability }) => {
    const scale = font ? (isGain ? 1 : Math.min(1, 0.45 + font / 24)) : isGain ? 0.8 : 0.5;
    const middle = x(node.up) + (x(node) - x(node.up)) * (isGain ? 0.6 : 0.45);
    const mark = eventMark(middle, y(node), isGain, probability, scale);
    space.take({ left: middle - 5, right: middle + 5, top: y(node) - 5, bottom: y(node) + 5 });
    return filled(mark, { class: isGain ? "gain" : "loss", "data-event": node.node, "data-probability": probability }, []);
  }));
}

/** A band behind a node's tips. */
const cladeBand = (node, { x, top, row, sideLeft }) =>
  svg("rect", { class: "band", x: x(node), width: round(sideLeft - 2 - x(node)), y: round(top + row * node.firstRow), height: round(row * node.size), fill: CHOSEN_COLOUR, opacity: 0.3 });

function treePicture(choice, layout, paint, nodes) {
  const { width, height, view, font } = layout;
  const [inView, space, place] = [new Set(nodes), new Space(layout), placeOf(choice)];
  // In this order they take their room.
  const branches = nodes.map((node) => branch(node, layout, paint, choice, space));
  const changes = layout.isLabeled && changeLabels(nodes, layout, space);
  const words = layout.words && font > 6 && wordMarks(nodes, layout, space);
  const events = eventMarks(paint.events.filter((event) => inView.has(event.node)), layout, space);
  const labels = nodeLabels(nodes, layout, space, place);
  const unlabeled = view === "changes" && !layout.isLabeled ? NODES.length : space.refused;
  return canvas(width, height, { id: "tree", role: "group", "aria-label": "Tree", "aria-describedby": "tree-help" },
    svg("rect", { width, height, fill: "#fff" }),
    svg("g", { class: "legend heading" }, layout.legend.at(0)),
    treeAxis(layout),
    svg("g", { class: "footnotes" }, footnotesOf(choice, layout, unlabeled).at(layout.footnotesTop)),
    [place?.node, choice.found].map((node) => node && cladeBand(node, layout)),
    branches, labels, changes, words,
    layout.stripColumns > 0 && strip(layout, nodes, choice),
    events);
}

function nodesNear(scroll, layout) {
  if (!layout.scrolls || TIPS.length <= MOST_TIPS_SHOWN) return NODES;
  const reach = byId("tree-frame").clientHeight;
  const [from, to] = [scroll - reach, scroll + 2 * reach];
  return NODES.filter((node) => {
    const [own, above] = [layout.y(node), layout.y(node.up ?? node)];
    return node === tabStop || (Math.max(own, above) >= from && Math.min(own, above) <= to);
  });
}

/** A copy of the legend and the axis that stays in sight while a tall tree scrolls. */
function pinHeading() {
  const { layout } = plotted;
  byId("pinned")?.remove();
  if (!layout.scrolls) return;
  const copies = [...byId("tree").querySelectorAll(".heading")].map((part) => part.cloneNode(true));
  byId("tree-frame").prepend(html("div", { id: "pinned", "aria-hidden": true }, canvas(layout.width, layout.top - 3, {}, copies)));
}

function showOptions({ options, canFit, words, lacksRoomForStrip }) {
  for (const name of TREE_OPTIONS) {
    byId(name).checked = Boolean(options[name]);
    byId(name).parentElement.hidden = !({ ...OPTION_APPLIES, fit: canFit, strip: !words && !lacksRoomForStrip }[name] ?? true);
  }
}

function showTree(choice, paint = paintOf(choice)) {
  const frame = byId("tree-frame");
  const layout = treeLayout(choice, paint, { width: widthOf("tree-frame"), height: frame.clientHeight, stripColumns: Math.min(tableCapacity(), SITES.length) });
  const hadFocus = frame.contains(document.activeElement);
  const { scrollTop } = frame;
  // A tree that is too wide starts with its tips in sight.
  const scrollLeft = layout.width === plotted?.layout.width ? frame.scrollLeft : layout.width;
  const scroll = Math.max(0, Math.min(scrollTop, layout.height - frame.clientHeight));
  plotted = { choice, layout, paint, scroll, nodes: nodesNear(scroll, layout) };
  frame.replaceChildren(treePicture(choice, layout, paint, plotted.nodes));
  pinHeading();
  showOptions(layout);
  frame.scrollTo(scrollLeft, scrollTop);
  if (hadFocus) branchElement(tabStop).focus({ preventScroll: true });
}

function refreshStrip() {
  if (!plotted || !byId("tree-strip")) return;
  byId("tree-strip").replaceWith(strip(plotted.layout, plotted.nodes, currentChoice()));
  pinHeading();
}

const branchElement = (node) => byId("tree-frame").querySelector(`[data-node="${node.node}"]`);

/** Scroll the frame, but not the page, until the node's branch is in sight. */
function revealBranch(node) {
  const frame = byId("tree-frame");
  const y = plotted.layout.y(node);
  if (y < frame.scrollTop + plotted.layout.top || y > frame.scrollTop + frame.clientHeight - 20) frame.scrollTop = y - frame.clientHeight / 2;
}

function moveTabStop(node) {
  branchElement(tabStop).setAttribute("tabindex", -1);
  tabStop = node;
  revealBranch(node);
  if (!branchElement(node)?.matches(".branch")) showTree(plotted.choice, plotted.paint);
  branchElement(node).setAttribute("tabindex", 0);
  branchElement(node).focus({ preventScroll: true });
  revealFocus();
}

function listenToTree() {
  const frame = byId("tree-frame");
  const nodeAt = (event) => NODES[event.target.closest("[data-node]")?.dataset.node - 1];
  const toggle = (node) => {
    tabStop = node;
    choose({ node: node === currentChoice().node ? null : node });
  };
  frame.addEventListener("click", (event) => nodeAt(event) && toggle(nodeAt(event)));
  frame.addEventListener("scroll", () => {
    if (plotted.nodes !== NODES && Math.abs(frame.scrollTop - plotted.scroll) > frame.clientHeight / 2) showTree(plotted.choice, plotted.paint);
  });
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
  for (const name of TREE_OPTIONS) byId(name).addEventListener("change", (event) => choose({ [name]: event.target.checked }));
}
