import { IntList } from '../../support/int-list.js';
import { sharedBytes, sharedInts } from '../../support/parallel/shared-arrays.js';
import type { Line } from '../netlist/circuit.js';

/**
 * Conditional stuck-at faults, the one kind that the engine and the ATPG know. A pattern detects one when it detects
 * `line` stuck at `stuck` and the fault-free circuit meets all its conditions. A transition fault's condition is the
 * line's value one time frame earlier; a gate-exhaustive fault's are its gate's inputs.
 */
export interface FaultSet {
  readonly count: number;
  readonly line: Int32Array;
  readonly stuck: Uint8Array;
  /** Fault f has the `conditions` from `conditionStart[f]` up to `conditionStart[f + 1]`. */
  readonly conditionStart: Int32Array;
  /** Each is `2 * node + value`. */
  readonly conditions: Int32Array;
}

const NO_CONDITIONS: readonly number[] = [];

export class FaultSetBuilder {
  private readonly line = new IntList();
  private readonly stuck = new IntList();
  /** By fault: where its conditions end. */
  private readonly conditionEnd = new IntList();
  private readonly conditions = new IntList();

  add(line: Line, stuck: number, conditions: ArrayLike<number> = NO_CONDITIONS): number {
    for (let index = 0; index < conditions.length; index++) this.conditions.push(conditions[index]);
    this.conditionEnd.push(this.conditions.length);
    this.stuck.push(stuck);
    this.line.push(line);
    return this.line.length - 1;
  }

  build(): FaultSet {
    const conditionStart = sharedInts(this.line.length + 1);
    conditionStart.set(this.conditionEnd.all, 1);
    return {
      count: this.line.length,
      line: sharedInts(this.line.all),
      stuck: sharedBytes(this.stuck.all),
      conditionStart,
      conditions: sharedInts(this.conditions.all),
    };
  }
}

/** Faults with no conditions, each given as `2 * line + stuck`. */
export function stuckAtFaults(faults: Iterable<number>): FaultSet {
  const builder = new FaultSetBuilder();
  for (const fault of faults) builder.add(fault >> 1, fault & 1);
  return builder.build();
}

export function conditionsOf(faults: FaultSet, fault: number): Int32Array {
  return faults.conditions.subarray(faults.conditionStart[fault], faults.conditionStart[fault + 1]);
}

/** The chosen faults, renumbered in the order given. */
export function selectFaults(faults: FaultSet, chosen: Iterable<number>): FaultSet {
  const list = Array.isArray(chosen) ? chosen : [...chosen];
  const count = list.length;
  const [line, stuck, conditionStart] = [sharedInts(count), new Uint8Array(count), sharedInts(count + 1)];
  const conditions: number[] = [];
  for (let at = 0; at < count; at++) {
    const fault = list[at];
    line[at] = faults.line[fault];
    stuck[at] = faults.stuck[fault];
    for (let index = faults.conditionStart[fault]; index < faults.conditionStart[fault + 1]; index++)
      conditions.push(faults.conditions[index]);
    conditionStart[at + 1] = conditions.length;
  }
  return { count, line, stuck: sharedBytes(stuck), conditionStart, conditions: sharedInts(conditions) };
}
