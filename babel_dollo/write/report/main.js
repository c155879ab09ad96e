// Keeps the page in step with the address.

const SUBJECTS = ["suspect", "site", "group", "clade", "node"];
let onShow = null;

/** The branch that a change of the view is about, if there is one. */
function branchToReveal(choice, changed) {
  const gains = plotted.paint.events.filter((event) => event.isGain).sort((a, b) => b.probability - a.probability);
  if (choice.found && changed("found")) return choice.found;
  if (placeOf(choice) && changed("node", "clade")) return placeOf(choice).node;
  if (choice.suspect && changed("suspect")) return TIP_OF_TAXON[choice.suspect.taxon];
  return changed("site") && !placeOf(choice) && gains[0]?.node;
}

function showChoice() {
  const choice = currentChoice();
  const [place, other] = placesFound(choice.q);
  choice.found = place && !other ? placeOf(place).node : null;
  const changed = (...keys) => keys.some((key) => onShow?.[key] !== choice[key]);
  const focused = document.activeElement;
  if (changed(...listingKeys(choice))) showTable(choice);
  if (changed("tab", ...SUBJECTS)) revealChosenRow();
  if (changed("colour", "found", ...SUBJECTS, ...TREE_OPTIONS)) {
    byId("colour").value = viewOf(choice);
    showTree(choice);
    const node = branchToReveal(choice, changed);
    if (node) revealBranch(node);
  }
  if (changed(...SUBJECTS)) showCards(choice);
  if (!focused.isConnected && document.activeElement === document.body) {
    (byId(focused.id) ?? tableBody().querySelector("[tabindex='0']"))?.focus({ preventScroll: true });
  }
  onShow = choice;
}

function revealFocus() {
  const focused = document.querySelector(":focus-visible");
  (focused?.querySelector(".reach") ?? focused)?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

/** Scroll until the cards are in sight, with the tree or the table that they are about. */
function revealCards(isPlace) {
  const cards = byId("details").getBoundingClientRect();
  const [tree, table] = ["tree-panel", "side"].map((id) => byId(id).getBoundingClientRect());
  const toFoot = cards.bottom + 8 - window.innerHeight;
  if (!cards.height) return;
  if (table.top < tree.bottom) window.scrollBy(0, Math.max(0, Math.min(toFoot, tree.top)));
  else window.scrollBy(0, isPlace ? cards.top - 8 : Math.min(toFoot, cards.top));
  revealFocus();
}

function showPlots() {
  showPlot("k-plot", kPlot);
  showPlot("size-plot", sizePlot);
  if (MANY_TREES) showPlot("chain-plot", chainPlot);
}

// A click can scroll the page or refill the table, so the second of a double click would land on something else.
let hasClickChosen = false;
for (const type of ["mousedown", "click"]) {
  document.addEventListener(type, (event) => {
    if (event.detail < 2) hasClickChosen = false;
    if (!hasClickChosen) return;
    event.stopPropagation();
    event.preventDefault();
  }, { capture: true });
}

document.addEventListener("choice", () => {
  const before = onShow;
  showChoice();
  const chosen = SUBJECTS.filter((key) => onShow[key] && onShow[key] !== before[key]);
  hasClickChosen = SUBJECTS.some((key) => onShow[key] !== before[key]);
  if (chosen.length) revealCards(chosen.includes("node") || chosen.includes("clade"));
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.target.matches("input[type=search], select")) choose(Object.fromEntries(SUBJECTS.map((key) => [key, null])));
});
byId("colour").addEventListener("change", (event) => choose({ colour: event.target.value, site: null, group: null }));
byId("save").addEventListener("click", saveSvg);
byId("save-png").addEventListener("click", savePng);
window.addEventListener("hashchange", showChoice);
window.addEventListener("resize", oncePerFrame(() => {
  showPage();
  showTree(onShow);
  showCards(onShow);
  showPlots();
}));
setUpControls();
listenToTree();
showChoice();
showPlots();
