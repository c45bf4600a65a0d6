import type { Drive } from './cell-logic.js';
import type { Literal } from './logic-graph.js';
import type { Prover } from './prover.js';

export interface Unproven {
  /** Such as `output y[3]` or `the next state of flip-flop u_alu.sum_reg`. */
  readonly what: string;
  /** The proof ran out of work, or met Verilog that it cannot read. */
  readonly reason: 'limit' | 'unreadable';
}

/** Collects what the comparisons find. A name is made only when it is needed, since nearly all come out equal. */
export class Verdicts {
  /** Each a whole clause, such as `output y[3] differs`. */
  readonly differences: string[] = [];
  readonly unproven: Unproven[] = [];

  constructor(private readonly prover: Prover) {}

  /** Each pair is a value in the design and in the emitted Verilog. */
  compare(what: () => string, ...pairs: readonly (readonly [Literal, Literal])[]): void {
    let reason: Unproven['reason'] | undefined;
    for (const [original, emitted] of pairs) {
      const found = this.prover.compare(original, emitted);
      if (found === 'different') {
        this.differences.push(`${what()} differs`);
        return;
      }
      if (found !== 'equal') reason = found;
    }
    if (reason) this.unproven.push({ what: what(), reason });
  }
}

export const drivePairs = (original: Drive, emitted: Drive): [Literal, Literal][] => [
  [original.high, emitted.high],
  [original.low, emitted.low],
];
