// The card for the chosen site or suspect.

const MOST_EVENTS_NAMED = 200;

function kPosterior(site, width) {
  const pairs = DATA.kCounts[site.index];
  const counts = [];
  for (let at = 0; at < pairs.length; at += 2) counts[pairs[at]] = pairs[at + 1];
  const low = Math.max(0, pairs[0] - 2);
  const high = Math.max(counts.length + 1, low + 4);
  const axes = { x: { low: low - 0.5, high: high + 0.5, whole: true }, y: { low: 0, high: largest(counts) * 1.15 } };
  return chart({ width, height: 84, label: "The posterior of k", ...axes }, (x, y, box) =>
    counts.map((trees, k) => [
      bar(x(k - 0.5), x(k + 0.5), y(trees), box.bottom, `k = ${k}: ${fixed(trees / DATA.samples)}`, { fill: ORANGE, "data-k": k, "data-trees": trees }),
      x(1) - x(0) > 24 && svgText(x(k), y(trees) - 4, trees / DATA.samples < 0.005 ? "<.01" : fixed(trees / DATA.samples), { "text-anchor": "middle", "font-size": 10, fill: MUTED }),
    ]));
}

function agePosterior(site, width) {
  const [low, high, ...counts] = DATA.birthAges[site.index];
  if (high - low <= Math.abs(high) * 1e-6) return html("p", { class: "caption" }, `The same in every ${SAMPLE}.`);
  const step = (high - low) / counts.length;
  const axes = { x: { low, high }, y: { low: 0, high: largest(counts) } };
  return chart({ width, height: 84, label: "The posterior of the birth age", ...axes }, (x, y, box) =>
    counts.map((trees, bin) => {
      const [from, to] = [low + bin * step, low + (bin + 1) * step];
      return trees > 0 && bar(x(from), x(to), y(trees), box.bottom, `${brief(from)}–${brief(to)}: ${plural(trees, SAMPLE)}`, { "data-trees": trees });
    }));
}

const branchLink = (node) => link(branchName(node), { node }, { title: someOf(tipsOf(node).map((tip) => tip.name), 12) });

function birthSentence(site) {
  if (!site.present) return "No tip has it, so it is never gained.";
  const node = NODES[site.birth_node - 1];
  const where = node ? branchLink(node) : `a clade that the target lacks (${someOf(DATA.birthTaxa[site.index].map((taxon) => DATA.taxa[taxon]), 3)})`;
  if (MANY_SAMPLES) return ["Most often born at ", where, ", with probability ", html("span", { id: "birth-probability" }, fixed(site.birth_probability)), "."];
  return [site.gains_mean > 1 ? "Most carriers descend from the gain at " : "Born at ", where, DATA.timed && `, of age ${brief(site.birth_age_median)}`, "."];
}

function changesText(site) {
  if (DATA.isRandom) return `${brief(site.gains_mean)} gains and ${brief(site.k_mean)} losses on average`;
  if (MANY_TREES) return `${plural(site.k_target, "loss", "losses")} on the target`;
  return [DATA.showsGains && plural(site.gains_mean, "gain"), plural(site.k_mean, "loss", "losses")].filter(Boolean).join(" and ");
}

/** The branches on which the tree marks gains, or losses. */
function eventLine({ events, isTwoState }, isGain) {
  const own = events.filter((event) => event.isGain === isGain).sort((a, b) => b.probability - a.probability);
  const more = own.length - MOST_EVENTS_NAMED;
  return own.length > 0 && withArrows(html("p", { id: isGain ? "gained" : "lost", class: "events" },
    `${isGain ? "Gained" : "Lost"} at: `,
    own.slice(0, MOST_EVENTS_NAMED).map(({ node, probability }, at) =>
      [at > 0 && "; ", html("span", { "data-branch": node.node }, branchLink(node), !isTwoState && `\u00a0${fixed(probability)}`)]),
    more > 0 && ` and ${WHOLE.format(more)} more`,
    !isTwoState && html("span", { class: "caption" }, ` (cut at ${LEAST_LISTED})`)));
}

function suspectSentence({ ofSite, taxon, taxonName, node, cost, losses_saved }, { events }) {
  const forms = formsOf(ofSite, taxon);
  const gains = events.filter((event) => event.isGain).length;
  return html("p", { id: "suspect-details" },
    html("b", {}, `As shown, by parsimony at a gain cost of ${cost}:`), ` ${plural(gains, "gain")} and ${plural(events.length - gains, "loss", "losses")}. `,
    taxonName, forms.length > 0 && ` (${forms.join(", ")})`, " has it from a separate gain at ", branchLink(NODES[node - 1]),
    `, which saves ${plural(losses_saved, "loss", "losses")}.`);
}

function siteCard(choice, width) {
  const { site, suspect } = choice;
  const paint = sitePaint(choice);
  const note = [site.name && `site ${site.site}`, site.groupName || site.partition, site.ascertainment && "ascertainment column"].filter(Boolean).join(" · ");
  const missed = DATA.completeness ? TIPS.map(tipStates(site)).filter((state) => state === MISSED).length : 0;
  const byModel = html("p", { id: "by-model" }, html("b", {}, `By ${DATA.model}:`), ` ${changesText(site)}. `, birthSentence(site),
    suspect && [" ", link("Show this instead", { site })]);
  const hasPlots = MANY_SAMPLES && !suspect;
  return [
    html("div", { class: hasPlots ? "columns" : null },
      html("div", {},
        cardTitle(site.label, note, { site: null }),
        html("p", {}, site.description && [html("span", { id: "description" }, site.description), ". "],
          `Present in ${WHOLE.format(site.present)} of ${plural(DATA.taxa.length, "tip")}${site.missing ? ` (${site.missing} missing)` : ""}.`,
          missed > 0 && ` It was probably missed in ${WHOLE.format(missed)} more.`, !canBePainted(site) && " It is not painted, to keep this page small."),
        suspect ? suspectSentence(suspect, paint) : byModel,
        (suspect || MANY_SAMPLES || site.gains_mean > 1) && eventLine(paint, true), eventLine(paint, false),
        suspect && byModel),
      hasPlots && html("div", { class: "pair" },
        html("div", { id: "k-posterior" },
          html("h4", {}, `Losses k: mean ${fixed(site.k_mean)}, ${span(site.k_hpd_low, site.k_hpd_high)}`),
          kPosterior(site, width)),
        DATA.birthAges?.[site.index] && html("div", { id: "age-posterior" },
          html("h4", {}, `Birth age: ${brief(site.birth_age_median)}, ${span(site.birth_age_hpd_low, site.birth_age_hpd_high)}`),
          agePosterior(site, width)))),
  ];
}
