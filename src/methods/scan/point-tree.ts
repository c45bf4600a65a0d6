import type { Position } from '../../formats/def/read.js';

/** Wires run along the axes. */
export function distance(one: Position, other: Position): number {
  return Math.abs(one.x - other.x) + Math.abs(one.y - other.y);
}

/** Sorts indices of points along the longer side of their bounding box, and gives that axis. */
export function sortAlongLongerSide(points: readonly Position[], indices: Int32Array): keyof Position {
  const extent = (axis: keyof Position): number => {
    let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const index of indices) {
      low = Math.min(low, points[index][axis]);
      high = Math.max(high, points[index][axis]);
    }
    return high - low;
  };
  const axis = extent('x') >= extent('y') ? 'x' : 'y';
  indices.sort(
    axis === 'x'
      ? (one, other) => points[one].x - points[other].x || points[one].y - points[other].y || one - other
      : (one, other) => points[one].y - points[other].y || points[one].x - points[other].x || one - other,
  );
  return axis;
}

/** A k-d tree from which points can be removed. Each range of `order` is a subtree, with its root in the middle. */
export class PointTree {
  private readonly order: Int32Array;
  private readonly places: Int32Array;
  private readonly removed: Uint8Array;
  /** By a subtree's root: whether it splits along x, and how many of its points are left. */
  private readonly splitsX: Uint8Array;
  private readonly counts: Int32Array;

  constructor(private readonly points: readonly Position[]) {
    const { length } = points;
    this.order = Int32Array.from(points.keys());
    this.places = new Int32Array(length);
    this.removed = new Uint8Array(length);
    this.splitsX = new Uint8Array(length);
    this.counts = new Int32Array(length);
    this.build(0, length);
  }

  /** Up to `count` of the other points that are left, the nearest first. */
  nearest(index: number, count: number): number[] {
    const { points, order } = this;
    const from = points[index];
    const found: number[] = [];
    let reach = Number.POSITIVE_INFINITY;
    const visit = (start: number, end: number): void => {
      const middle = (start + end) >> 1;
      if (start === end || this.counts[middle] === 0) return;
      const candidate = order[middle];
      const length = distance(from, points[candidate]);
      if (length < reach && candidate !== index && !this.removed[candidate]) {
        let at = Math.min(found.length, count - 1);
        for (; at > 0 && distance(from, points[found[at - 1]]) > length; at--) found[at] = found[at - 1];
        found[at] = candidate;
        if (found.length === count) reach = distance(from, points[found[count - 1]]);
      }
      const offset = this.splitsX[middle] ? from.x - points[candidate].x : from.y - points[candidate].y;
      if (offset < 0) visit(start, middle);
      if (-offset < reach) visit(middle + 1, end);
      if (offset >= 0 && offset < reach) visit(start, middle);
    };
    visit(0, order.length);
    return found;
  }

  remove(index: number): void {
    const place = this.places[index];
    this.removed[index] = 1;
    for (let start = 0, end = this.order.length, middle = -1; middle !== place; ) {
      middle = (start + end) >> 1;
      this.counts[middle]--;
      if (place < middle) end = middle;
      else start = middle + 1;
    }
  }

  private build(start: number, end: number): void {
    if (start === end) return;
    const middle = (start + end) >> 1;
    this.splitsX[middle] = Number(sortAlongLongerSide(this.points, this.order.subarray(start, end)) === 'x');
    this.counts[middle] = end - start;
    this.places[this.order[middle]] = middle;
    this.build(start, middle);
    this.build(middle + 1, end);
  }
}
