// Reads the matrices of packing.py into rows of bits, one bit per site.

class BitRows {
  constructor(rows, sites) {
    this.rows = rows;
    this.stride = Math.ceil(sites / 32);
    this.words = new Uint32Array(rows * this.stride);
  }

  row(index) {
    return this.words.subarray(index * this.stride, (index + 1) * this.stride);
  }

  get(row, site) {
    return (this.words[row * this.stride + (site >> 5)] >>> (site & 31)) & 1;
  }

  flip(row, site) {
    this.words[row * this.stride + (site >> 5)] ^= 1 << (site & 31);
  }

  /** Flip the bits that `packed` lists. */
  flipAll(packed) {
    if (!packed) return this;
    const [gaps, bits] = [atob(packed.gaps), atob(packed.bits)];
    let [nextGap, nextByte] = [0, 0];
    packed.counts.forEach((count, site) => {
      for (let row = 0; count < 0 && row < this.rows; row += 8) {
        for (let byte = bits.charCodeAt(nextByte++); byte; byte &= byte - 1) this.flip(row + lowestBit(byte), site);
      }
      for (let row = 0; count > 0; ) {
        const gap = gaps.charCodeAt(nextGap++);
        row += gap;
        if (gap === 255) continue;
        this.flip(row, site);
        count--;
      }
    });
    return this;
  }

  /** From each row's differences with the one before to the rows themselves. */
  accumulate() {
    const { words, stride } = this;
    for (let at = stride; at < words.length; at++) words[at] ^= words[at - stride];
    return this;
  }
}

const lowestBit = (word) => 31 - Math.clz32(word & -word);

/** The sites in the set whose word number `at` is `wordAt(at)`. */
function sitesIn(stride, wordAt) {
  const sites = [];
  for (let at = 0; at < stride; at++) {
    for (let word = wordAt(at); word; word &= word - 1) sites.push(32 * at + lowestBit(word));
  }
  return sites;
}

function expandRuns(runs) {
  const values = [];
  for (let at = 0; at < runs.length; at += 2) {
    for (let left = runs[at]; left > 0; left--) values.push(runs[at + 1]);
  }
  return values;
}

function valueInRuns(runs, index) {
  let at = 0;
  for (let end = runs[0]; end <= index; end += runs[at]) at += 2;
  return runs[at + 1];
}

function expandColumn(column) {
  if (Array.isArray(column)) return column;
  const { values, rows } = column;
  return Array.isArray(rows) ? rows.map((index) => values[index]) : Array(rows).fill(values[0]);
}
