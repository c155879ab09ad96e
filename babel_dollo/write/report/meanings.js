// A meaning's cognate sets as small coloured chips, and each language's words for it.

const CHIP_COLOURS = ["#9ecae9", "#ffbf79", "#a3d99b", "#f4a6b7", "#c9b3e0", "#f1de6b", "#86d3c9", "#d9b59a", "#b4bdf0", "#cfdc8a"];
const LONE_CHIP = "#e6e8eb";
const CHIP_FONT = 9.5;
const MOST_TIP_CHIPS = 10;
const MOST_ANCESTOR_CHIPS = 5;

/** Null unless the group looks like a meaning, for which each tip has only a few sets. */
function meaningOf(group) {
  if (group.meaning !== undefined) return group.meaning;
  const sites = group.members.filter((site) => site.present && canBePainted(site)).sort((a, b) => b.present - a.present);
  const hasForms = sites.some((site) => DATA.forms[site.index]);
  const presences = sites.reduce((sum, site) => sum + site.present, 0);
  if (!sites.length || TIPS.length > 2000 || (!hasForms && presences > 6 * TIPS.length)) return (group.meaning = null);
  const endings = sites.map((site) => /[^_ ]*$/.exec(site.label)[0]);
  const useEndings = endings.every((text) => text && text.length <= 4) && new Set(endings).size === sites.length;
  const sets = sites.map((site, rank) => ({
    site,
    text: useEndings ? endings[rank] : String(rank + 1),
    colour: (site.present > 1 && CHIP_COLOURS[rank]) || LONE_CHIP,
    presence: presenceOf(site),
  }));
  const setsAt = (node) =>
    sets.filter((set) => (node.taxon >= 0 ? observed(node, set.site) === 1 : set.presence[node.index] >= 0.5));
  return (group.meaning = { sets, setsAt, sites });
}

/** What goes beside the tips in place of the strip: a meaning's sets, or the words around one set. */
function wordsBeside({ site, group }) {
  if (!site) return group && meaningOf(group);
  return DATA.forms[site.index] && canBePainted(site) && { site, setsAt: () => [], sites: SITES.filter((other) => other.partition === site.partition) };
}

const chipWidth = (text) => Math.max(14, textWidth(text, CHIP_FONT) + 7);

const chip = (x, y, { text, colour, site }) =>
  svg("g", { class: "chip", "data-set": site?.site ?? null },
    svg("rect", { x: round(x), y: round(y - 6.5), width: round(chipWidth(text)), height: 13, rx: 3, fill: colour, stroke: "#fff" }),
    svgText(x + chipWidth(text) / 2, y + 3.4, text, { "text-anchor": "middle", "font-size": CHIP_FONT }));

/** Chips side by side from x = 0, and how wide they are. */
function chipRow(sets, y, most = MOST_TIP_CHIPS) {
  const shown = sets.length > most ? [...sets.slice(0, most - 1), { text: `+${sets.length - most + 1}`, colour: "#fff" }] : sets;
  let width = 0;
  const chips = shown.map((set) => chip((width += chipWidth(set.text)) - chipWidth(set.text), y, set));
  return { chips, width };
}

function tipWords({ site, sites, setsAt }, tip) {
  const isOther = Boolean(site) && observed(tip, site) !== 1;
  const forms = (site && !isOther ? [site] : sites).flatMap((each) => formsOf(each, tip.taxon));
  const sets = setsAt(tip);
  const isUnknown = !site && !sets.length && observed(tip, sites[0]) < 0;
  return { sets, isOther, text: isUnknown ? "?" : [...new Set(forms)].join(", ") };
}

const wordsWidth = (words, longest) =>
  largest(TIPS.map((tip) => {
    const { sets, text } = tipWords(words, tip);
    return chipRow(sets, 0).width + Math.min(textWidth(text, 12), longest) + 8;
  }));

function ancestorChips(node, words, { x, y }, space) {
  const { chips, width } = chipRow(words.setsAt(node), 0, MOST_ANCESTOR_CHIPS);
  const places = [0, -13, 13].flatMap((down) => [Math.max(1, x(node) - width + 6), Math.max(1, x(node) - width - 8), x(node)].map((left) => [left, y(node) + down]));
  const box = width ? space.takeFirst(places.map(([left, middle]) => ({ left, right: left + width, top: middle - 6.5, bottom: middle + 6.5 }))) : { left: 0, top: 0 };
  return box && svg("g", { "data-sets-of": node.node, transform: `translate(${round(box.left)} ${round(box.top + 6.5)})`, "pointer-events": "none" }, chips);
}

function wordMarks(nodes, layout, space) {
  const { words, y, sideLeft, width, font } = layout;
  const size = Math.min(12, font);
  return svg("g", { class: "meaning" }, nodes.map((node) => {
    if (node.taxon < 0) return ancestorChips(node, words, layout, space);
    const { sets, text, isOther } = tipWords(words, node);
    const row = chipRow(sets, y(node));
    return svg("g", { "data-sets-of": node.node, transform: `translate(${round(sideLeft)} 0)` },
      row.chips,
      text && svgText(row.width + 4, y(node) + 4, fitted(text, size, width - sideLeft - row.width - 6), { class: "form", "font-size": size, ...(isOther && { fill: MUTED, "font-style": "italic" }) }),
      text && svg("title", {}, text));
  }));
}
