// What the tips and nodes have, gain and lose. Several samples give shares. One sample, or a
// summary too large for shares, gives the target's own labeling.

const LEFT_OUT = new Set(DATA.leftOut);
const canBePainted = (site) => !LEFT_OUT.has(site.index);

NODES.filter((node) => node.taxon >= 0).forEach((tip, order) => { tip.order = order; });

const tipRows = (packed) => new BitRows(TIPS.length, SITES.length).flipAll(packed).accumulate();
const presentRows = once(() => tipRows(DATA.present));
const missingRows = once(() => tipRows(DATA.missing));

/** 1, 0, or -1 for missing. */
const observed = (tip, site) =>
  DATA.missing && missingRows().get(tip.order, site.index) ? -1 : presentRows().get(tip.order, site.index);

const targetRows = once(() => {
  const rows = new BitRows(NODES.length, SITES.length).flipAll(DATA.exceptions);
  const expected = new Uint32Array(rows.stride);
  for (const node of NODES) {
    expected.fill(0);
    for (const below of node.children.length ? node.children.map((child) => rows.row(child.index)) : [presentRows().row(node.order)]) {
      for (let at = 0; at < below.length; at++) expected[at] |= below[at];
    }
    const own = rows.row(node.index);
    for (let at = 0; at < own.length; at++) own[at] ^= expected[at];
  }
  return rows;
});

const allEvents = once(() => {
  const { events } = DATA.shares;
  const [bySite, byNode] = [SITES.map(() => []), NODES.map(() => [])];
  for (let at = 0; at < events.length; at += 4) {
    const [site, node, isGain, trees] = events.slice(at, at + 4);
    const withClade = DATA.samplesWithClade[node];
    const event = { site: SITES[site], node: NODES[node], isGain: isGain === 1, probability: trees / withClade };
    bySite[site].push(event);
    byNode[node].push(event);
  }
  return { bySite, byNode };
});

const shareAt = (node, times) => (times < 0 ? 1 : DATA.samplesWithClade[node] ? times / DATA.samplesWithClade[node] : null);

/** Each node's probability of state 1; null where that is not known. */
function presenceOf(site) {
  if (!canBePainted(site)) return NODES.map(() => null);
  if (!DATA.shares) return NODES.map((node) => targetRows().get(node.index, site.index));
  return expandRuns(DATA.shares.states[site.index]).map((times, node) => shareAt(node, times));
}

/** Each site's probability of state 1. */
const presenceAt = ({ index }) =>
  SITES.map((site) => (DATA.shares ? shareAt(index, valueInRuns(DATA.shares.states[site.index], index)) : targetRows().get(index, site.index)));

const MISSED = 2;

/** `observed`, or MISSED for a 0 that is probably only a gap. */
const stateAtTip = (tip, site, probability) => observed(tip, site) || (probability > 0.5 ? MISSED : 0);

function tipStates(site) {
  const presence = DATA.completeness && presenceOf(site);
  return (tip) => stateAtTip(tip, site, presence?.[tip.index]);
}

/** Each node's state in the labeling that makes `suspect` one. */
function presenceForSuspect(suspect) {
  const changes = new Set(DATA.labelings[suspect.labeling]);
  const states = [];
  for (const node of [...NODES].reverse()) states[node.index] = (states[node.up?.index] ?? 0) ^ changes.has(node.index);
  return states;
}

const eventsInStates = (site, states) =>
  NODES.filter((node) => (states[node.index] ?? 0) !== (states[node.up?.index] ?? 0))
    .map((node) => ({ site, node, isGain: states[node.index] === 1, probability: 1 }))
    .sort((a, b) => b.isGain - a.isGain);

const eventsOfSite = (site) =>
  DATA.shares ? allEvents().bySite[site.index] : eventsInStates(site, presenceOf(site));

function eventsOfNode(node) {
  if (DATA.shares) return allEvents().byNode[node.index];
  const rows = targetRows();
  const [own, above] = [rows.row(node.index), node.up && rows.row(node.up.index)];
  return sitesIn(rows.stride, (at) => own[at] ^ (above ? above[at] : 0))
    .filter((site) => !SITES[site].ascertainment)
    .map((site) => ({ site: SITES[site], node, isGain: rows.get(node.index, site) === 1, probability: 1 }));
}

/** The group's losses on the branch above each node. */
function lossesOfGroup(group) {
  if (DATA.shares) {
    return expandRuns(DATA.shares.groupLosses[group.index]).map((losses, node) => shareAt(node, losses));
  }
  const [rows, members] = [targetRows(), new BitRows(1, SITES.length)];
  for (const site of group.members) if (!site.ascertainment) members.flip(0, site.index);
  return NODES.map((node) => {
    if (!node.up) return 0;
    const [own, above] = [rows.row(node.index), rows.row(node.up.index)];
    return sitesIn(rows.stride, (at) => above[at] & ~own[at] & members.words[at]).length;
  });
}
