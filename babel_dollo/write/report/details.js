// The cards for the chosen site and the chosen branch.

const span = (low, high) => `95% HPD ${brief(low)}–${brief(high)}`;
const link = (text, changes) => html("button", { type: "button", class: "link", title: text, click: () => choose(changes) }, text);

const cardTitle = (title, note, changes) =>
  html("div", { class: "bar" },
    html("h3", {}, title, " ", html("span", { class: "caption" }, note)),
    html("button", { type: "button", class: "clear", click: () => choose(changes) }, "Clear"));

function kPosterior(site, width) {
  const counts = expandRuns(DATA.kCounts[site.index]);
  const low = Math.max(0, counts.findIndex(Boolean) - 2);
  const high = Math.max(counts.findLastIndex(Boolean) + 2, low + 4);
  const axes = { x: { low: low - 0.5, high: high + 0.5, whole: true }, y: { low: 0, high: largest(counts) * 1.15 } };
  return chart({ width, height: 96, label: "The posterior of k", ...axes }, (x, y, box) =>
    counts.map((trees, k) => trees > 0 && [
      bar(x(k - 0.5), x(k + 0.5), y(trees), box.bottom, `k = ${k}: ${fixed(trees / DATA.trees)}`, { fill: ORANGE, "data-k": k, "data-trees": trees }),
      x(1) - x(0) > 24 && svgText(x(k), y(trees) - 4, trees / DATA.trees < 0.005 ? "<.01" : fixed(trees / DATA.trees), { "text-anchor": "middle", "font-size": 10, fill: MUTED }),
    ]));
}

function agePosterior(site, width) {
  const [low, high, ...counts] = DATA.birthAges[site.index];
  if (high - low <= Math.abs(high) * 1e-6) return html("p", { class: "caption" }, "The same in every tree.");
  const step = (high - low) / counts.length;
  const axes = { x: { low, high }, y: { low: 0, high: largest(counts) } };
  return chart({ width, height: 96, label: "The posterior of the birth age", ...axes }, (x, y, box) =>
    counts.map((trees, bin) => {
      const [from, to] = [low + bin * step, low + (bin + 1) * step];
      return trees > 0 && bar(x(from), x(to), y(trees), box.bottom, `${brief(from)}–${brief(to)}: ${plural(trees, "tree")}`, { "data-trees": trees });
    }));
}

function birthSentence(site) {
  if (site.birth_probability === null) return "No tip has it, so it is never gained.";
  const node = NODES[site.birth_node - 1];
  const taxa = node ? tipsOf(node).map((tip) => tip.name) : DATA.birthTaxa[site.index].map((taxon) => DATA.taxa[taxon]);
  const place = node ? link(nodeTitle(node), { node }) : "a clade that the target lacks";
  const members = taxa.length > 1 && node !== ROOT ? ` (${someOf(taxa, 3)})` : "";
  return ["Most often born at ", place, `${members}, with probability `, html("span", { id: "birth-probability" }, fixed(site.birth_probability)), "."];
}

function siteCard(site, width) {
  const note = [site.name && `site ${site.site}`, site.partition, site.ascertainment && "ascertainment column"].filter(Boolean).join(" · ");
  const hasAge = site.birth_age_median !== null;
  return [
    cardTitle(site.label, note, { site: null }),
    html("p", {},
      `Present in ${site.present} of ${plural(DATA.taxa.length, "tip")} (${site.missing} missing), `,
      `with ${plural(site.k_target, "loss", "losses")} on the target. `, birthSentence(site)),
    html("div", { class: "pair" },
      html("div", { id: "k-posterior" },
        html("h4", {}, `Losses k: mean ${fixed(site.k_mean)}, ${span(site.k_hpd_low, site.k_hpd_high)}`),
        kPosterior(site, width)),
      hasAge && html("div", { id: "age-posterior" },
        html("h4", {}, `Birth age: ${brief(site.birth_age_median)}, ${span(site.birth_age_hpd_low, site.birth_age_hpd_high)}`),
        agePosterior(site, width))),
  ];
}

function eventList(node, isGain) {
  const key = isGain ? "dollo_gains" : "dollo_losses";
  const events = node.events.filter((event) => event.isGain === isGain).sort((a, b) => b.probability - a.probability);
  return html("div", { id: isGain ? "gained" : "lost" },
    html("h4", {}, `${isGain ? "Gained" : "Lost"}: mean ${brief(node[key])}, ${span(node[`${key}_hpd_low`], node[`${key}_hpd_high`])}`),
    html("ul", { class: "events" }, events.map(({ site, probability }) =>
      html("li", { "data-site": site.site }, link(site.label, { site }), html("span", {}, fixed(probability))))),
    !events.length && html("p", { class: "caption" }, "None with probability 0.05 or more."));
}

function branchCard(node) {
  const tips = tipsOf(node).map((tip) => tip.name);
  const title = cardTitle(nodeTitle(node), `the branch above node ${node.node}`, { node: null });
  const members = tips.length > 1 ? `${plural(tips.length, "taxon", "taxa")}: ${someOf(tips, 3)}. ` : "";
  if (!node.posterior) return [title, html("p", {}, `${members}No tree contains this clade, so it has no figures.`)];
  const age = node.height_median === null ? "" : `Age ${brief(node.height_median)} (${span(node.height_hpd_low, node.height_hpd_high)}). `;
  return [
    title,
    html("p", {}, `${members}Posterior ${fixed(node.posterior)}. ${age}${brief(node.dollo_present)} sites present.`),
    html("div", { class: "pair" }, eventList(node, true), eventList(node, false)),
  ];
}

function fillCard(card, subject, build) {
  card.hidden = !subject;
  card.replaceChildren();
  if (subject) filled(card, {}, build(subject));
}

const showBranch = (node) => fillCard(byId("branch-details"), node, branchCard);

const showSite = (site) =>
  fillCard(byId("site-details"), site, () => siteCard(site, Math.floor((widthOf("side") - 64) / 2)));
