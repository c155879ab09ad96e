// The sites of a branch or a named clade, each with its probability.

const LEAST_LISTED = 0.05;
const LIST_TITLES = { present: "Present", gains: "Gained", losses: "Lost", missed: "Probably missed" };

const isDraft = (node) => DATA.completeness?.[node.taxon] < 1;

const listFrom = (shares) =>
  new Map(SITES.filter((site) => shares[site.index] >= LEAST_LISTED && !site.ascertainment).map((site) => [site, shares[site.index]]));

function listsOfNode(node) {
  const events = (isGain) => new Map(eventsOfNode(node).filter((event) => event.isGain === isGain).map((event) => [event.site, event.probability]));
  const lists = { present: listFrom(presenceAt(node)), gains: events(true), losses: events(false) };
  if (isDraft(node)) {
    lists.missed = new Map([...lists.present].filter(([site, probability]) => stateAtTip(node, site, probability) === MISSED));
    for (const site of lists.missed.keys()) lists.losses.delete(site);
  }
  return lists;
}

const listsOfClade = (clade) =>
  Object.fromEntries(Object.entries(clade.samples).map(([name, runs]) => [name, listFrom(expandRuns(runs).map((times) => times / DATA.samples))]));

/** By the keys of LIST_TITLES, a map from site to probability. */
const listsOf = ({ node, clade }) => (clade ? (clade.lists ??= listsOfClade(clade)) : (node.lists ??= listsOfNode(node)));

/** Says what a list leaves out. */
function listNote(place, name) {
  const lists = listsOf(place);
  const likely = [...lists[name].values()].filter((probability) => probability > 0.5).length;
  const isOneLabeling = !place.clade && !DATA.shares;
  return [
    name === "missed" ? "Not seen in this genome, but present with a probability over 0.5."
      : MANY_SAMPLES && !isOneLabeling && `The list is cut at a probability of ${LEAST_LISTED}. Of its ${plural(lists[name].size, "site")}, ${WHOLE.format(likely)} ${likely === 1 ? "is" : "are"} over 0.5.`,
    name === "losses" && lists.missed?.size > 0 && "Those that were probably missed are listed apart.",
    MANY_SAMPLES && isOneLabeling && "This report has only one labeling of the target, and no probabilities.",
    isOneLabeling && LEFT_OUT.size > 0 && `The ${plural(LEFT_OUT.size, "most scattered site")} cannot be listed.`,
  ].filter(Boolean).join(" ");
}
