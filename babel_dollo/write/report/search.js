// What a search finds: its words in any order, whatever their case, accents and punctuation.

// NFKD also turns superscripts into plain letters and digits.
const spaced = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ").trim();

/** In a word form, punctuation and spaces only mark the segments. */
const joined = (text) => spaced(text).replaceAll(" ", "");

const termsOf = (query) => query.split(/\s+/).filter(joined).map((word) => ({ inText: spaced(word), inForm: joined(word) }));

/** A cognate set's words: first the forms, then their other spellings. */
function wordsOf(site) {
  const words = (pairs, isForm) => (pairs ?? []).map(([taxon, text]) => ({ taxon, text, isForm, joined: joined(text) }));
  return (site.words ??= [...words(DATA.forms[site.index], true), ...words(DATA.spellings[site.index], false)]);
}

/** `site` is the one whose words count as the record's. */
function isFound(terms, record, textOf, site) {
  record.searched ??= spaced(textOf(record));
  const words = site && DATA.forms[site.index] ? wordsOf(site) : [];
  return terms.every(({ inText, inForm }) => record.searched.includes(inText) || words.some((word) => word.joined.includes(inForm)));
}

/** The word that stands for a set: one that the search matched, from below `node`, and common. */
function wordFor(site, terms, node) {
  const preferred = (words, test) => (words.some(test) ? words.filter(test) : words);
  let words = wordsOf(site);
  words = preferred(words, (word) => terms.some(({ inForm }) => word.joined.includes(inForm)));
  words = preferred(words, (word) => terms.some(({ inForm }) => word.joined === inForm));
  words = preferred(words, (word) => isBelow(TIP_OF_TAXON[word.taxon], node));
  words = preferred(words, (word) => word.isForm);
  const times = new Map();
  for (const { text } of words) times.set(text, (times.get(text) ?? 0) + 1);
  return words.sort((a, b) => times.get(b.text) - times.get(a.text))[0];
}

const NAMED_PLACES = [
  ...CLADES.map((clade) => ({ clade })),
  ...NODES.filter((node) => node.title && !CLADES.some((clade) => clade.label === node.title)).map((node) => ({ node })),
];

/**
 * The taxa, named nodes and clades that a search finds, as choices. A whole name hides the others.
 * If the taxa are a clade, their ancestor comes first.
 */
function placesFound(query) {
  const nameOf = (place) => placeOf(place).name;
  const terms = termsOf(query);
  const found = terms.length ? NAMED_PLACES.filter((place) => isFound(terms, place, nameOf)) : [];
  const exact = found.filter((place) => place.searched === spaced(query));
  const tips = found.map(({ node }) => node).filter((node) => node?.taxon >= 0);
  const ancestor = tips.length > 1 && NODES.find((node) => node.size === tips.length && !node.title && tips.every((tip) => isBelow(tip, node)));
  if (ancestor) found.unshift({ node: ancestor });
  return (exact.length ? exact : found).map(({ node, clade }) => ({ ...(node ? { node } : { clade }), q: "", isExact: exact.length > 0 }));
}
