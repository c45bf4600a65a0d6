import type { Position } from '../../formats/def/read.js';
import { distance, PointTree, sortAlongLongerSide } from './point-tree.js';

/** A move joins a point only to one of this many nearest. */
const NEIGHBOURS = 8;
/** The longest run of points that Or-opt moves. */
const LONGEST_RUN = 3;
/** Gains below this are rounding errors, and could undo each other for ever. */
const LEAST_GAIN = 1e-7;

/** Splits the points into `count` compact groups of indices, whose sizes differ by one at most. */
export function splitByPlace(points: readonly Position[], count: number): number[][] {
  const split = (indices: Int32Array, groups: number): number[][] => {
    if (groups <= 1) return [[...indices]];
    sortAlongLongerSide(points, indices);
    const first = groups >> 1;
    const size = first * Math.floor(indices.length / groups) + Math.min(first, indices.length % groups);
    return [...split(indices.subarray(0, size), first), ...split(indices.subarray(size), groups - first)];
  };
  return split(Int32Array.from(points.keys()), count);
}

/** The indices of the points in an order that makes the wire through them short. */
export function shortTour(points: readonly Position[]): number[] {
  if (points.length < 3) return [...points.keys()];
  const tree = new PointTree(points);
  const neighbours = points.map((_, index) => tree.nearest(index, NEIGHBOURS));
  const corner = points.reduce((best, { x, y }, index) => (x + y < points[best].x + points[best].y ? index : best), 0);
  const order = [corner];
  while (order.length < points.length) {
    const last = order[order.length - 1];
    tree.remove(last);
    order.push(tree.nearest(last, 1)[0]);
  }
  return new Tour(points, neighbours, order).improve();
}

type Direction = 1 | -1;

/** A ring of the points and one more, the gap, which is no distance from any: without it, the ring is an open tour. */
class Tour {
  private readonly gap: number;
  private readonly ring: Int32Array;
  private readonly places: Int32Array;
  /** The points whose links changed since they were last tried. */
  private readonly pending: Set<number>;

  constructor(
    private readonly points: readonly Position[],
    private readonly neighbours: readonly number[][],
    order: readonly number[],
  ) {
    this.gap = points.length;
    this.ring = Int32Array.from([...order, this.gap]);
    this.places = new Int32Array(this.ring.length);
    for (const [place, point] of this.ring.entries()) this.places[point] = place;
    this.pending = new Set(order);
  }

  improve(): number[] {
    for (const point of this.pending) {
      this.pending.delete(point);
      if (point === this.gap) continue;
      ([1, -1] as const).some((direction) => this.tryTwoOpt(point, direction) || this.tryOrOpt(point, direction));
    }
    const cut = this.places[this.gap];
    return [...this.ring.subarray(cut + 1), ...this.ring.subarray(0, cut)];
  }

  private tryTwoOpt(point: number, direction: Direction): boolean {
    const next = this.step(point, direction);
    for (const other of [...this.neighbours[point], this.gap]) {
      const afterOther = this.step(other, direction);
      const dropped = this.length(point, next) + this.length(other, afterOther);
      if (dropped - this.length(point, other) - this.length(next, afterOther) > LEAST_GAIN) {
        this.exchange(point, next, other, afterOther);
        return true;
      }
    }
    return false;
  }

  /** Moves a short run that starts at `first` next to one of that point's neighbours. */
  private tryOrOpt(first: number, direction: Direction): boolean {
    const before = this.step(first, direction === 1 ? -1 : 1);
    const touched = [before];
    for (let last = first; touched.push(last) <= LONGEST_RUN + 1; last = this.step(last, direction)) {
      const after = this.step(last, direction);
      if (after === before) break;
      const saved = this.length(before, first) + this.length(last, after) - this.length(before, after);
      for (const near of this.neighbours[first]) {
        if (this.length(first, near) >= saved) break;
        for (const side of [1, -1] as const) {
          const far = this.step(near, side);
          const cost = this.length(near, first) + this.length(last, far) - this.length(near, far);
          if (saved - cost <= LEAST_GAIN || touched.includes(near) || touched.includes(far)) continue;
          const [left, right] = side === direction ? [near, far] : [far, near];
          this.exchange(before, first, left, right);
          this.exchange(before, left, after, last);
          if (left === near) this.exchange(left, last, first, right);
          return true;
        }
      }
    }
    return false;
  }

  /** Replaces the links a-b and c-d, which run the same way round, with a-c and b-d. */
  private exchange(a: number, b: number, c: number, d: number): void {
    const { ring, places } = this;
    const size = ring.length;
    let [from, to] = this.step(a, 1) === b ? [places[b], places[c]] : [places[c], places[b]];
    // Turning either part round gives the same ring, so take the shorter.
    if ((to - from + size) % size > size / 2) [from, to] = [(to + 1) % size, (from + size - 1) % size];
    for (let swaps = (((to - from + size) % size) + 1) >> 1; swaps > 0; swaps--) {
      const moved = ring[from];
      ring[from] = ring[to];
      ring[to] = moved;
      places[ring[from]] = from;
      places[moved] = to;
      from = from + 1 === size ? 0 : from + 1;
      to = (to || size) - 1;
    }
    for (const point of [a, b, c, d]) this.pending.add(point);
  }

  private step(point: number, direction: Direction): number {
    const { ring } = this;
    return ring[(this.places[point] + direction + ring.length) % ring.length];
  }

  private length(one: number, other: number): number {
    return one === this.gap || other === this.gap ? 0 : distance(this.points[one], this.points[other]);
  }
}
