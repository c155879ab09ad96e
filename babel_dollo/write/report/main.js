// Keeps the page in step with the address.

let onShow = null;

function showChoice() {
  const choice = currentChoice();
  const changed = (key) => !onShow || onShow[key] !== choice[key];
  if (!Object.keys(choice).some(changed)) return;
  if (onShow && changed("group") && listed.table === TABLES[0]) arrangeRows();
  if (["site", "suspect", "group", "clade"].some(changed)) revealChosenRow();
  byId("colour").value = viewOf(choice);
  showTree(choice);
  showCards(choice);
  const gains = plotted.paint.events.filter((event) => event.isGain).sort((a, b) => b.probability - a.probability);
  if (choice.node && changed("node")) revealBranch(choice.node);
  else if (choice.suspect && changed("suspect")) revealBranch(TIP_OF_TAXON[choice.suspect.taxon]);
  else if (gains.length && changed("site") && !choice.node) revealBranch(gains[0].node);
  onShow = choice;
}

/** Scroll the headline away if the cards need the room, but keep the tree and the table in sight. */
function revealCards() {
  const cards = byId("details").getBoundingClientRect();
  const distance = Math.min(cards.bottom + 8 - window.innerHeight, byId("explorer").getBoundingClientRect().top);
  if (cards.height > 0 && distance > 0) window.scrollBy(0, distance);
}

function showAll() {
  showPlot("k-plot", kPlot);
  showPlot("size-plot", sizePlot);
  if (MANY_TREES) showPlot("chain-plot", chainPlot);
  byId("site-details").isStale = true;
  onShow = null;
  showChoice();
}

setUpTables();
listenToTree();
byId("colour").addEventListener("change", (event) => choose({ colour: event.target.value, site: null, group: null }));
byId("save").addEventListener("click", saveSvg);
byId("save-png").addEventListener("click", savePng);
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.target.matches("input[type=search], select")) choose({ site: null, group: null, node: null });
});
document.addEventListener("choice", () => {
  showChoice();
  revealCards();
});
window.addEventListener("hashchange", showChoice);
window.addEventListener("resize", oncePerFrame(showAll));
showAll();
