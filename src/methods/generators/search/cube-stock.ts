import { cached } from '../../../support/collections.js';
import type { InputCube, Workbench } from './workbench.js';

const CUBES_PER_FAULT = 8;

/** Several tests for each fault, made when it is first aimed at. */
export class CubeStock {
  private readonly byFault = new Map<number, InputCube[]>();

  constructor(private readonly bench: Workbench) {}

  /** The smallest first. */
  cubes(fault: number): InputCube[] {
    return cached(this.byFault, fault, () =>
      this.bench.alternatives(fault, CUBES_PER_FAULT).sort((a, b) => a.length - b.length),
    );
  }

  /** Those found so far, or else one. */
  known(fault: number): InputCube[] {
    return this.byFault.get(fault) ?? [this.bench.test(fault) as InputCube];
  }

  /** The fewest that the fault is known to need. */
  careBits(fault: number): number {
    return this.known(fault)[0].length;
  }

  /** Sorts by falling care bits, having looked for smaller tests of the first `count`. */
  hardestFirst(faults: readonly number[], count: number): number[] {
    for (;;) {
      const sorted = faults.toSorted((a, b) => this.careBits(b) - this.careBits(a));
      const unknown = sorted.slice(0, count).filter((fault) => !this.byFault.has(fault));
      if (unknown.length === 0) return sorted;
      for (const fault of unknown) this.cubes(fault);
    }
  }
}
