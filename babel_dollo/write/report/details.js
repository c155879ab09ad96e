// The cards for the chosen site, group, named clade and branch.

const MOST_LISTED = 300;

const span = (low, high) => `95% HPD ${brief(low)}–${brief(high)}`;
const link = (text, changes) => html("button", { type: "button", class: "link", title: text, click: () => choose(changes) }, text);
const withSpan = (record, value, prefix) =>
  MANY_SAMPLES ? `mean ${brief(value)}, ${span(record[`${prefix}_hpd_low`], record[`${prefix}_hpd_high`])}` : brief(value);

const distinctForms = (site) => [...new Set((DATA.forms[site.index] ?? []).map(([, form]) => form))];

const cardTitle = (title, note, changes) =>
  html("div", { class: "bar" },
    html("h3", {}, title, " ", html("span", { class: "caption" }, note)),
    html("button", { type: "button", class: "clear", click: () => choose(changes) }, "Clear"));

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

function birthSentence(site) {
  if (!site.present) return "No tip has it, so it is never gained.";
  const node = NODES[site.birth_node - 1];
  const taxa = node ? tipsOf(node).map((tip) => tip.name) : DATA.birthTaxa[site.index].map((taxon) => DATA.taxa[taxon]);
  const where = [node ? link(nodeTitle(node), { node }) : "a clade that the target lacks", taxa.length > 1 && node !== ROOT && ` (${someOf(taxa, 3)})`];
  if (MANY_SAMPLES) return ["Most often born at ", where, ", with probability ", html("span", { id: "birth-probability" }, fixed(site.birth_probability)), "."];
  return [site.gains_mean > 1 ? "Most of them descend from the gain at " : "Born at ", where, DATA.timed && `, of age ${brief(site.birth_age_median)}`, "."];
}

function suspectSentence({ ofSite, taxon, taxonName, node, cost, losses_saved }) {
  const forms = formsOf(ofSite, taxon);
  const gain = NODES[node - 1];
  return html("p", { id: "suspect-details" },
    html("b", {}, taxonName), forms.length > 0 && ` (${forms.join(", ")})`,
    `: at a gain cost of ${cost}, it comes from a separate gain at `, link(nodeTitle(gain), { node: gain }),
    `, which saves ${plural(losses_saved, "loss", "losses")}.`);
}

function siteCard({ site, suspect }, width) {
  const note = [site.name && `site ${site.site}`, site.groupName || site.partition, site.ascertainment && "ascertainment column"].filter(Boolean).join(" · ");
  const forms = distinctForms(site);
  const changes = DATA.isRandom
    ? `${brief(site.gains_mean)} gains and ${brief(site.k_mean)} losses on average`
    : MANY_TREES ? `${plural(site.k_target, "loss", "losses")} on the target`
    : [DATA.showsGains && plural(site.gains_mean, "gain"), plural(site.k_mean, "loss", "losses")].filter(Boolean).join(" and ");
  const missed = DATA.incomplete ? TIPS.map(tipStates(site)).filter((state) => state === MISSED).length : 0;
  return [
    cardTitle(site.label, note, { site: null }),
    site.description && html("p", { id: "description" }, site.description),
    suspect && suspectSentence(suspect),
    html("p", {},
      `Present in ${WHOLE.format(site.present)} of ${plural(DATA.taxa.length, "tip")}${site.missing ? ` (${site.missing} missing)` : ""}, with ${changes}. `,
      missed > 0 && `It was probably missed in ${WHOLE.format(missed)} more. `,
      birthSentence(site), LEFT_OUT.has(site.index) && " It is not painted, to keep this page small."),
    forms.length > 0 && html("p", { class: "caption" }, `Forms: ${someOf(forms, 12)}`),
    MANY_SAMPLES && !suspect && html("div", { class: "pair" },
      html("div", { id: "k-posterior" },
        html("h4", {}, `Losses k: mean ${fixed(site.k_mean)}, ${span(site.k_hpd_low, site.k_hpd_high)}`),
        kPosterior(site, width)),
      DATA.birthAges?.[site.index] && html("div", { id: "age-posterior" },
        html("h4", {}, `Birth age: ${brief(site.birth_age_median)}, ${span(site.birth_age_hpd_low, site.birth_age_hpd_high)}`),
        agePosterior(site, width))),
  ];
}

function groupCard({ group }) {
  const sets = meaningOf(group)?.sets ?? [];
  const item = (set) => {
    const forms = distinctForms(set.site);
    return html("li", { "data-site": set.site.site },
      canvas(Math.ceil(chipWidth(set.text)), 15, { "aria-hidden": true }, chip(0, 8, set)),
      link(set.site.label, { site: set.site }),
      html("span", { class: "caption" }, [plural(set.site.present, "tip"), someOf(forms, 3)].filter(Boolean).join(": ")));
  };
  return [
    cardTitle(group.label, plural(group.sites, "site"), { group: null }),
    html("p", {}, `Losses: ${withSpan(group, group.losses_mean, "losses")}. `,
      group.p_persistent !== null && `${percent(group.p_persistent)} of its sites are persistent. `,
      html("button", { type: "button", class: "link", click: () => openTab(TABLES[0]) }, "List its sites")),
    sets.length > 0 && html("ul", { class: "sets" }, sets.slice(0, MOST_LISTED).map(item)),
  ];
}

function eventList(events, isGain, total, withShares) {
  const list = html("ul", { class: "events" });
  const showMore = (from) => {
    list.querySelector(".more")?.remove();
    const left = events.length - from - MOST_LISTED;
    filled(list, {}, [
      events.slice(from, from + MOST_LISTED).map(({ site, probability }) =>
        html("li", { "data-site": site.site }, link(site.label, { site }), html("span", { title: site.description }, withShares && MANY_SAMPLES ? fixed(probability) : site.description))),
      left > 0 && html("li", { class: "more" }, html("button", { type: "button", class: "link", click: () => showMore(from + MOST_LISTED) }, `${WHOLE.format(left)} more`)),
    ]);
  };
  showMore(0);
  return html("div", { id: isGain ? "gained" : "lost" },
    html("h4", {}, `${isGain ? "Gained" : "Lost"}: ${total}`),
    list,
    !events.length && MANY_SAMPLES && html("p", { class: "caption" }, "None with probability 0.05 or more."));
}

function branchCard({ node }) {
  const tips = tipsOf(node).map((tip) => tip.name);
  const title = cardTitle(nodeTitle(node), `the branch above node ${node.node}`, { node: null });
  const members = tips.length > 1 ? `${plural(tips.length, "taxon", "taxa")}: ${someOf(tips, 3)}. ` : "";
  if (!node.posterior) return [title, html("p", {}, `${members}No tree contains this clade, so it has no figures.`)];
  const support = MANY_TREES ? `Posterior ${fixed(node.posterior)}. ` : node.support && `Support ${node.support}. `;
  const age = DATA.timed && `Age ${brief(node.height_median)}${MANY_TREES ? ` (${span(node.height_hpd_low, node.height_hpd_high)})` : ""}. `;
  const events = eventsOfNode(node).sort((a, b) => b.probability - a.probability);
  const list = (key, isGain) => eventList(events.filter((event) => event.isGain === isGain), isGain, withSpan(node, node[key], key), DATA.shares);
  return [
    title,
    html("p", {}, members, support, age, `Sites present: ${withSpan(node, node.dollo_present, "dollo_present")}.`),
    html("div", { class: "pair" }, list("dollo_gains", true), list("dollo_losses", false)),
  ];
}

function cladeCard({ clade }) {
  const node = NODES[clade.node];
  const list = (key) => {
    const events = clade[`${key}Listed`].map(([index, probability]) => ({ site: SITES[index], probability }));
    const cut = events.length === DATA.mostCladeEvents ? `; the likeliest ${WHOLE.format(events.length)}` : "";
    return eventList(events, key === "gains", `${MANY_SAMPLES ? "mean " : ""}${brief(clade[key])}${cut}`, true);
  };
  return [
    cardTitle(clade.label, "the branch above its common ancestor", { clade: null }),
    html("p", {}, `${plural(clade.size, "taxon", "taxa")}: ${someOf(clade.taxa.map((taxon) => DATA.taxa[taxon]), 3)}. `,
      MANY_TREES && `Posterior ${fixed(clade.posterior)}. `,
      clade.posterior < 1 && "On a tree where they are not a clade, their ancestor has other descendants too. ",
      `On the ${MANY_TREES ? "target" : "tree"}, the ancestor is `, link(`node ${node.node}`, { node }), node.size > clade.size && `, with ${plural(node.size, "taxon", "taxa")}`, "."),
    html("div", { class: "pair" }, list("gains"), list("losses")),
  ];
}

function showCards(choice) {
  const cards = [
    ["branch-details", choice.node, branchCard],
    ["clade-details", !choice.node && choice.clade, cladeCard],
    ["group-details", !choice.site && choice.group, groupCard],
    ["site-details", choice.site, siteCard],
  ];
  for (const [id, subject, build] of cards) {
    const card = byId(id);
    const key = id === "site-details" ? (choice.suspect ?? subject) : subject;
    if (card.subject === key && !card.isStale) continue;
    Object.assign(card, { subject: key, isStale: false, hidden: !subject }).replaceChildren();
    if (subject) filled(card, {}, build(choice, Math.floor((widthOf("side") - 64) / 2)));
  }
}
