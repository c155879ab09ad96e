// Which parts of the tree's picture are taken, so that no text is written over another.

class Space {
  constructor({ top, bottom, sideLeft }) {
    this.limits = { left: 0, top: top - 4, right: sideLeft, bottom: bottom + 6 };
    this.bands = [];
    this.refused = 0;
  }

  /** The boxes are kept in bands of 16 pixels, since a tree can have thousands. */
  bandsOf({ top, bottom }) {
    const [first, last] = [top >> 4, bottom >> 4];
    return Array.from({ length: last - first + 1 }, (_, at) => (this.bands[first + at] ??= []));
  }

  take(box) {
    for (const band of this.bandsOf(box)) band.push(box);
  }

  isFree(box) {
    const { left, top, right, bottom } = this.limits;
    const meets = (other) => box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom;
    return box.left >= left && box.right <= right && box.top >= top && box.bottom <= bottom && !this.bandsOf(box).some((band) => band.some(meets));
  }

  /** Takes the first of the `boxes` that is free, and returns it. */
  takeFirst(boxes) {
    const box = boxes.find((each) => this.isFree(each));
    if (box) this.take(box);
    else this.refused++;
    return box;
  }
}

/** `y` is the baseline of the first line. */
const textBox = (left, y, width, size, lastY = y) => ({ left, y, right: left + width + 1, top: y - 0.85 * size, bottom: lastY + 0.2 * size });
