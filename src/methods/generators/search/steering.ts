import type { Source } from '../../../design/plan/source.js';
import { splitPlanes, tablePatterns } from '../../../engines/engine/planes.js';
import { Loads } from '../registers/loads.js';
import { fromHex } from '../sources/polynomial.js';
import { constantForms } from './linear-system.js';
import type { FaultList, Workbench } from './workbench.js';

/** A source that is followed load by load while stored bits turn it towards the faults that are left. */
export class Steering {
  readonly loads: Loads;
  /** The next load, and the state that it begins with unless that is flipped. */
  load = 0;
  private state: bigint;
  /** The faults not yet detected. */
  left: FaultList;

  /** Starts after the first `loads` loads, which have the given flips and miss the given faults. */
  constructor(
    private readonly bench: Workbench,
    private readonly source: Source,
    missed: readonly number[],
    loads: number,
    flips?: ReadonlyMap<number, bigint>,
  ) {
    this.loads = new Loads(source, bench.problem.shiftCycles, bench.problem.cells);
    this.state = this.loads.machine.stateAt(this.loads.states(fromHex(source.seed), loads, flips), loads);
    this.load = loads;
    this.left = bench.list(missed);
  }

  get isDone(): boolean {
    return this.left.faults.length <= this.bench.problem.allowedMisses;
  }

  /** The next load's state as forms of `words` words, with no unknown in them yet. */
  forms(words: number): Int32Array {
    return constantForms(this.state, this.source.width, words);
  }

  /** Applies `count` more loads with these flips, and drops the faults that they detect. */
  advance(count: number, flips: ReadonlyMap<number, bigint>): void {
    const { loads, bench, load } = this;
    const words = (count + 31) >> 5;
    const states = loads.states(this.state ^ (flips.get(load) ?? 0n), 32 * words, flips, load);
    const planes = new Int32Array(bench.inputs * words);
    loads.fill(loads.machine.slice(states, words), planes);
    this.left = bench.list(bench.missed(this.left, tablePatterns(splitPlanes(planes, words), count)));
    this.state = loads.machine.stateAt(states, count) ^ (flips.get(load + count) ?? 0n);
    this.load += count;
  }
}
