import type { PatternSource } from '../../../engines/engine/pattern-source.js';
import type { FaultList, Workbench } from './workbench.js';

export interface Dropped {
  readonly left: number[];
  /** The patterns up to the last that detects a fault for the first time. */
  readonly useful: number;
}

export function dropFaults(bench: Workbench, list: FaultList, patterns: PatternSource): Dropped {
  return droppedBy(list, bench.simulator.grade(list.set, patterns));
}

/** `first` has the first detection of each fault in the list. */
export function droppedBy(list: FaultList, first: Int32Array): Dropped {
  return {
    left: list.faults.filter((_, index) => first[index] < 0),
    useful: first.reduce((most, pattern) => Math.max(most, pattern + 1), 0),
  };
}
