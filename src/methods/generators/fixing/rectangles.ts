// Touba and McCluskey's covering of the bits in which patterns differ from the cubes that they are to become.

import { firstOne, isSet, keepWhere, type Plane } from '../../../engines/engine/planes.js';
import { groupBy } from '../../../support/collections.js';
import type { InputCube } from '../search/workbench.js';

/** Rows are cubes, by their index. Columns are forced bits, each `2 * input + value`. */
export interface Rectangle {
  readonly rows: Set<number>;
  readonly columns: Set<number>;
}

/** The open pattern that differs from the cube in the fewest bits, or -1. */
export function nearestPattern(
  table: readonly Plane[],
  cube: InputCube,
  open: Plane,
): { pattern: number; distance: number } {
  const words = open.length;
  const digits = cube.length.toString(2).length;
  const sums = new Int32Array(digits * words);
  for (const literal of cube) {
    const [plane, flip] = [table[literal >> 1], -(literal & 1)];
    for (let word = 0; word < words; word++) {
      for (let carry = plane[word] ^ flip, at = word; carry !== 0; at += words) {
        sums[at] ^= carry;
        carry &= ~sums[at];
      }
    }
  }
  let [nearest, distance] = [open, 0];
  for (let digit = digits - 1; digit >= 0; digit--) {
    const lower = nearest.map((bits, word) => bits & ~sums[digit * words + word]);
    if (firstOne(lower) >= 0) nearest = lower;
    else distance += 2 ** digit;
  }
  return { pattern: firstOne(nearest), distance };
}

export const togglePattern = (plane: Plane, pattern: number): void => {
  plane[pattern >> 5] ^= 1 << (pattern & 31);
};

/** What a decoder is taken to cost, in forced bits, while it is not yet made. */
const DECODER_ESTIMATE = 3;

export class RectangleCover {
  rectangles: Rectangle[];
  private readonly literals: Set<number>[];

  /** `assigned` has a pattern for each cube. `open` has the patterns that may be taken in their place. Both change. */
  constructor(
    private readonly table: readonly Plane[],
    private readonly cubes: readonly InputCube[],
    readonly assigned: number[],
    private readonly open: Plane,
  ) {
    this.literals = cubes.map((cube) => new Set(cube));
    this.rectangles = cubes.flatMap((_, row) =>
      this.stars(row).map((column) => ({ rows: new Set([row]), columns: new Set([column]) })),
    );
  }

  /** The bits that must be forced to make the row's pattern fit its cube. */
  stars(row: number): number[] {
    return this.cubes[row].filter(
      (literal) => Number(isSet(this.table[literal >> 1], this.assigned[row])) !== (literal & 1),
    );
  }

  /** Whether forcing these bits would spoil the row's cube. */
  clashes(row: number, columns: ReadonlySet<number>): boolean {
    return this.cubes[row].some((literal) => columns.has(literal ^ 1));
  }

  /** The paper's loop, which goes on while the estimated cost falls. */
  minimise(): void {
    const estimate = (): number =>
      this.rectangles.reduce((sum, { columns }) => sum + columns.size + DECODER_ESTIMATE, 0);
    for (let before = Number.POSITIVE_INFINITY; estimate() < before; ) {
      before = estimate();
      this.expand();
      this.irredundant();
      this.reassign();
      this.narrow();
      this.reduce();
    }
  }

  /** Each rectangle, from the largest on, swallows all that it can, and then takes every row that fits. */
  expand(): void {
    const uses = groupBy(
      this.rectangles.flatMap(({ columns }) => [...columns]),
      (column) => column,
    );
    const demand = ({ columns }: Rectangle): number =>
      Math.max(...[...columns].map((column) => uses.get(column)?.length ?? 0));
    this.rectangles.sort((a, b) => demand(a) - demand(b));
    const left = new Set(this.bySize().reverse());
    this.rectangles = [];
    for (const rectangle of left) {
      const { rows, columns } = rectangle;
      left.delete(rectangle);
      const wanted = new Set([...rows].flatMap((row) => this.cubes[row]));
      const swallow = (other: Rectangle): boolean => {
        if ([...other.columns].some((column) => wanted.has(column ^ 1) || columns.has(column ^ 1))) return false;
        if ([...other.rows].some((row) => !rows.has(row) && this.clashes(row, columns))) return false;
        for (const column of other.columns) columns.add(column);
        for (const row of other.rows) {
          if (!rows.has(row)) for (const literal of this.cubes[row]) wanted.add(literal);
          rows.add(row);
        }
        return true;
      };
      // A rectangle with the same columns brings no new gate, and one with the same rows no new decoder term.
      const preferences = [
        (other: Rectangle): boolean => [...other.columns].every((column) => columns.has(column)),
        (other: Rectangle): boolean => [...other.rows].every((row) => rows.has(row)),
        (): boolean => true,
      ];
      for (const isPreferred of preferences) {
        for (const other of left) if (isPreferred(other) && swallow(other)) left.delete(other);
      }
      for (const row of this.cubes.keys()) if (!rows.has(row) && !this.clashes(row, columns)) rows.add(row);
      this.rectangles.push(rectangle);
    }
  }

  irredundant(): void {
    for (const rectangle of this.bySize()) {
      if ([...rectangle.rows].every((row) => this.ownStars(rectangle, row).length === 0)) this.remove(rectangle);
    }
  }

  /** Gives rows other patterns where that frees a whole rectangle. */
  reassign(): void {
    for (const rectangle of this.bySize()) {
      if (this.vacate(rectangle, [...rectangle.columns])) this.remove(rectangle);
    }
  }

  /** Not in the paper, which counts rectangles only: the same for single columns, since each is a gate. */
  narrow(): void {
    for (const rectangle of this.bySize()) {
      for (const column of [...rectangle.columns]) this.vacate(rectangle, [column]);
    }
  }

  reduce(): void {
    for (const rectangle of this.bySize()) {
      const own = [...rectangle.rows].map((row) => ({ row, stars: this.ownStars(rectangle, row) }));
      rectangle.columns.clear();
      for (const { row, stars } of own) {
        if (stars.length === 0) rectangle.rows.delete(row);
        for (const star of stars) rectangle.columns.add(star);
      }
      if (rectangle.rows.size === 0) this.remove(rectangle);
    }
  }

  /** Takes columns out of a rectangle, if every row that relies on them finds a pattern that does not. */
  private vacate(rectangle: Rectangle, columns: readonly number[]): boolean {
    const { assigned, open } = this;
    const moved: { row: number; from: number }[] = [];
    const move = (row: number, to: number): void => {
      togglePattern(open, assigned[row]);
      togglePattern(open, to);
      assigned[row] = to;
    };
    for (const column of columns) rectangle.columns.delete(column);
    for (const row of rectangle.rows) {
      if (!columns.some((column) => this.literals[row].has(column))) continue;
      const holders = this.rectangles.filter(({ rows }) => rows.has(row));
      const isForced = (literal: number): boolean => holders.some((holder) => holder.columns.has(literal));
      if (this.stars(row).every(isForced)) continue;
      const legal = open.slice();
      for (const literal of this.cubes[row]) {
        if (!isForced(literal)) keepWhere(legal, this.table[literal >> 1], literal & 1);
      }
      const pattern = firstOne(legal);
      if (pattern < 0) {
        for (const { row, from } of moved.reverse()) move(row, from);
        for (const column of columns) rectangle.columns.add(column);
        return false;
      }
      moved.push({ row, from: assigned[row] });
      move(row, pattern);
    }
    return true;
  }

  /** The row's stars that only this rectangle covers. */
  private ownStars(rectangle: Rectangle, row: number): number[] {
    const covers = (other: Rectangle, star: number): boolean => other.columns.has(star) && other.rows.has(row);
    return this.stars(row).filter(
      (star) => covers(rectangle, star) && !this.rectangles.some((other) => other !== rectangle && covers(other, star)),
    );
  }

  private bySize(): Rectangle[] {
    return this.rectangles.toSorted((a, b) => a.rows.size * a.columns.size - b.rows.size * b.columns.size);
  }

  private remove(rectangle: Rectangle): void {
    this.rectangles = this.rectangles.filter((other) => other !== rectangle);
  }
}
