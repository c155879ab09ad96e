// Keeps the page in step with the address.

let onShow = null;

function showChoice() {
  const choice = currentChoice();
  const { site, node } = choice;
  const changed = (key) => !onShow || onShow[key] !== choice[key];
  if (!["site", "node", "colour"].some(changed)) return;
  byId("colour").value = site ? "site" : choice.colour;
  byId("no-choice").hidden = Boolean(site || node);
  drawTree(choice);
  if (changed("node")) showBranch(node);
  if (changed("site")) {
    showSite(site);
    revealSite(site);
    drawPlot("fitch-plot", fitchPlot, site);
  }
  const gains = site?.events.filter((event) => event.isGain).sort((a, b) => b.probability - a.probability);
  if (node && changed("node")) revealBranch(node);
  else if (gains?.length && changed("site") && !node) revealBranch(gains[0].node);
  onShow = choice;
}

function drawAll() {
  drawPlot("k-plot", kPlot);
  drawPlot("chain-plot", chainPlot);
  onShow = null;
  showChoice();
}

setUpSiteTable();
listenToTree();
byId("colour").addEventListener("change", (event) => choose({ colour: event.target.value, site: null }));
byId("save").addEventListener("click", () => saveTree(currentChoice()));
for (const id of ["support", "fit"]) byId(id).addEventListener("change", () => drawTree(currentChoice()));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.target.matches("input[type=search], select")) choose({ site: null, node: null });
});
document.addEventListener("choice", showChoice);
window.addEventListener("hashchange", showChoice);

let resizing = 0;
window.addEventListener("resize", () => {
  cancelAnimationFrame(resizing);
  resizing = requestAnimationFrame(drawAll);
});
drawAll();
