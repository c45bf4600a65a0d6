import type { Drive } from './cell-logic.js';
import type { Literal } from './logic-graph.js';
import type { Comparison, Prover } from './prover.js';

export interface Unproven {
  /** Such as `output y[3]` or `the next state of flip-flop u_alu.sum_reg`. */
  readonly what: string;
  /** The proof ran out of work, or met Verilog that it cannot read. */
  readonly reason: 'limit' | 'unreadable';
}

/** Collects what the comparisons find. A name is made only when it is needed, since nearly all come out equal. */
export class Verdicts {
  /** Each a whole clause, such as `output y[3] differs`. */
  readonly differences = new Set<string>();
  readonly unproven = new Map<string, Unproven['reason']>();

  constructor(private readonly prover: Prover) {}

  compare(what: () => string, original: Literal, emitted: Literal): void {
    if (original !== emitted) this.record(what, [this.prover.compare(original, emitted)]);
  }

  compareDrives(what: () => string, original: Drive, emitted: Drive): void {
    const { prover } = this;
    this.record(what, [prover.compare(original.high, emitted.high), prover.compare(original.low, emitted.low)]);
  }

  private record(what: () => string, found: readonly Comparison[]): void {
    const reason = found.find((one) => one === 'limit' || one === 'unreadable');
    if (found.includes('different')) this.differences.add(`${what()} differs`);
    else if (reason) this.unproven.set(what(), reason);
  }
}
