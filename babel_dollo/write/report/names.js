// Text that is too long for its place.

/** `text`, cut at its end if it would be wider than `room`. */
function fitted(text, size, room) {
  if (textWidth(text, size) <= room + 0.5) return text;
  const letters = [...text.slice(0, 200)];
  while (letters.length && textWidth(`${letters.join("")}…`, size) > room) letters.pop();
  return `${letters.join("")}…`;
}

/** The lines of `text`, broken between words. */
function wrapped(text, size, room) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && textWidth(`${lines.at(-1)} ${word}`, size) <= room) lines.push(`${lines.pop()} ${word}`);
    else lines.push(fitted(word, size, room));
  }
  return lines;
}

/** For each name, its letters, and its forks: the places where it first differs from some other name. */
function forksOf(names) {
  const sorted = [...new Set(names)].sort().map((name) => ({ name, letters: [...name], forks: [] }));
  for (const order of [sorted, [...sorted].reverse()]) {
    let forks = [];
    order.slice(1).forEach((own, at) => {
      let shared = 0;
      while (shared < own.letters.length && own.letters[shared] === order[at].letters[shared]) shared++;
      forks = [...forks.filter((fork) => fork < shared), shared];
      own.forks.push(...forks);
    });
  }
  return new Map(sorted.map((own) => [own.name, own]));
}

/**
 * A function that fits one of `names` into some room, and keeps it distinct from the others.
 * A fork is never cut. The letters that are furthest into a shared part go first.
 */
function shortener(names) {
  const all = once(() => forksOf(names));
  const isInWord = (letter) => /[\p{L}\p{N}\p{M}]/u.test(letter);
  return (name, size, room) => {
    if (textWidth(name, size) <= room + 0.5) return name;
    const { letters, forks } = all().get(name);
    const wordStart = (at) => (at > 0 && isInWord(letters[at - 1]) ? wordStart(at - 1) : at);
    const starts = [0, ...forks.map(wordStart)];
    const ranks = letters.map((_, at) => {
      const depth = at - largest(starts.filter((start) => start <= at));
      return forks.includes(at) ? 0 : at < largest(starts) ? 3 * depth : depth;
    });
    const cutAbove = (most) => letters.map((letter, at) => (ranks[at] <= most ? letter : "…")).join("").replace(/…+/g, "…");
    let [fits, isTooWide] = [0, largest(ranks)];
    while (isTooWide - fits > 1) {
      const middle = (fits + isTooWide) >> 1;
      if (textWidth(cutAbove(middle), size) <= room) fits = middle;
      else isTooWide = middle;
    }
    return cutAbove(fits);
  };
}
