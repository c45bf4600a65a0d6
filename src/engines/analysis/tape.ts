import { cached } from '../../support/collections.js';
import { IntList } from '../../support/int-list.js';
import { NodeQueue } from './node-queue.js';
import type { Penalty } from './penalties.js';

/** The place of a number on a tape. */
export type Term = number;
/** A term, and a value to hold it at. */
export type Pin = readonly [Term, number];

export enum Op {
  Constant,
  Copy,
  Add,
  Subtract,
  Multiply,
  Divide,
  Min,
  Max,
  Penalty,
}

/** Writes down a sum of costs, one operation at a time. */
export class TapeBuilder {
  readonly ops = new IntList();
  readonly operands = new IntList();
  readonly constants = new Map<number, Term>();
  readonly costs = new IntList();

  constant(value: number): Term {
    return cached(this.constants, value, () => this.term(Op.Constant, 0));
  }

  term(op: Op, a: Term, b = a): Term {
    this.ops.push(op);
    this.operands.push(a);
    this.operands.push(b);
    return this.ops.length - 1;
  }

  /** `empty` is the value if there are no terms. */
  fold(op: Op, terms: readonly Term[], empty: number): Term {
    return terms.length > 0 ? terms.reduce((a, b) => this.term(op, a, b)) : this.constant(empty);
  }

  /** For each term, the fold of all the others, in linear time. */
  foldOthers(op: Op, terms: readonly Term[], empty: number): Term[] {
    const join = (...some: (Term | undefined)[]): Term =>
      this.fold(
        op,
        some.filter((term) => term !== undefined),
        empty,
      );
    const [before, after]: Term[][] = [[], []];
    for (let at = 1; at < terms.length; at++) before[at] = join(before[at - 1], terms[at - 1]);
    for (let at = terms.length - 2; at >= 0; at--) after[at] = join(after[at + 1], terms[at + 1]);
    return terms.map((_, at) => join(before[at], after[at]));
  }
}

/** A sum of costs with its derivative by every term, which gives the hybrid estimate for measures of any kind. */
export class Tape {
  total = 0;
  readonly values: Float64Array;
  private readonly slopes: Float64Array;
  private readonly ops: Int32Array;
  private readonly operands: Int32Array;
  private readonly isCost: Uint8Array;
  private readonly isPinned: Uint8Array;
  /** Lists of the operands that read each term: the first by term, and the next by operand. */
  private readonly firstUse: Int32Array;
  private readonly nextUse: Int32Array;
  private readonly pending: NodeQueue;

  constructor(
    { ops, operands, constants, costs }: TapeBuilder,
    private readonly penalty?: Penalty,
  ) {
    const size = ops.length;
    [this.ops, this.operands] = [ops.all, operands.all];
    [this.values, this.slopes] = [new Float64Array(size), new Float64Array(size)];
    [this.isCost, this.isPinned] = [new Uint8Array(size), new Uint8Array(size)];
    [this.firstUse, this.nextUse] = [new Int32Array(size).fill(-1), new Int32Array(2 * size)];
    this.pending = new NodeQueue(size);
    for (let use = 0; use < 2 * size; use++) {
      this.nextUse[use] = this.firstUse[this.operands[use]];
      this.firstUse[this.operands[use]] = use;
    }
    for (const term of costs.all) this.isCost[term]++;
    this.pin([...constants].map(([value, term]) => [term, value]));
  }

  /** Holds more terms for good, and renews all values and derivatives. */
  pin(pins: readonly Pin[]): void {
    const { values, slopes, isCost, isPinned } = this;
    for (const [term, value] of pins) [values[term], isPinned[term]] = [value, 1];
    this.total = 0;
    for (let term = 0; term < values.length; term++) {
      if (!isPinned[term]) values[term] = this.evaluate(term);
      if (isCost[term]) this.total += isCost[term] * values[term];
    }
    slopes.set(isCost);
    for (let term = values.length - 1; term >= 0; term--)
      if (slopes[term] !== 0 && !isPinned[term]) this.handBack(term);
  }

  /**
   * The rise in the total if these terms were held too. Where a change is worth less than `threshold` of the total, the
   * derivative stands in for all beyond it.
   */
  estimate(pins: readonly Pin[], threshold: number): number {
    const { values, slopes, isCost, isPinned, pending, firstUse, nextUse } = this;
    const undo: number[] = [];
    let change = 0;
    const set = (term: Term, value: number): void => {
      undo.push(term, values[term]);
      if (isCost[term]) change += isCost[term] * (value - values[term]);
      values[term] = value;
      for (let use = firstUse[term]; use >= 0; use = nextUse[use]) pending.add(use >> 1);
    };
    for (const [term, value] of pins) {
      isPinned[term]++;
      if (value !== values[term]) set(term, value);
    }
    for (let term = pending.takeLowest(); term >= 0; term = pending.takeLowest()) {
      const value = isPinned[term] ? values[term] : this.evaluate(term);
      if (value === values[term]) continue;
      const linear = slopes[term] * (value - values[term]);
      if (Math.abs(linear) < threshold * this.total) change += linear;
      else set(term, value);
    }
    for (let at = undo.length - 2; at >= 0; at -= 2) values[undo[at]] = undo[at + 1];
    for (const [term] of pins) isPinned[term]--;
    return change;
  }

  private evaluate(term: Term): number {
    const a = this.values[this.operands[2 * term]];
    const b = this.values[this.operands[2 * term + 1]];
    switch (this.ops[term]) {
      case Op.Add:
        return a + b;
      case Op.Subtract:
        return a - b;
      case Op.Multiply:
        return a * b;
      case Op.Divide:
        return a / b;
      case Op.Min:
        return Math.min(a, b);
      case Op.Max:
        return Math.max(a, b);
      case Op.Penalty:
        return (this.penalty as Penalty).value(a);
      default:
        return a;
    }
  }

  private handBack(term: Term): void {
    const { values, slopes, operands } = this;
    const op = this.ops[term];
    const left = operands[2 * term];
    const right = operands[2 * term + 1];
    const slope = slopes[term];
    if (op === Op.Add || op === Op.Subtract) {
      slopes[left] += slope;
      slopes[right] += op === Op.Add ? slope : -slope;
    } else if (op === Op.Multiply) {
      // A slope may have overflowed, and must not turn a factor of 0 into NaN.
      slopes[left] += values[right] && slope * values[right];
      slopes[right] += values[left] && slope * values[left];
    } else if (op === Op.Divide) {
      slopes[left] += slope / values[right];
      slopes[right] -= (slope * values[term]) / values[right];
    } else if (op === Op.Penalty) slopes[left] += slope * (this.penalty as Penalty).slope(values[left]);
    else slopes[values[left] === values[term] ? left : right] += slope;
  }
}
