import { BLOCK_PATTERNS, BLOCK_WORDS, blockCount } from '../../../engines/engine/pattern-source.js';
import { listOnes, splitPlanes, tablePatterns } from '../../../engines/engine/planes.js';
import { addUnknown, LinearSystem } from '../search/linear-system.js';
import type { Steering } from '../search/steering.js';
import type { Workbench } from '../search/workbench.js';
import { seedBitsByStage, seedSpreader } from './seeds.js';

/** A seed, and the first of its patterns that is looked at. */
export interface Trial {
  readonly seed: bigint;
  readonly place: number;
}

/** The patterns that the next seed gives, for seeds of one length and runs of one length. */
export class SeedRun {
  readonly length: number;
  /** By place in the run: the equations that the seed must meet for the cubes put there. */
  readonly systems: readonly LinearSystem[];
  /** By place in the run and input: the bit as a form in the seed. */
  readonly forms: readonly Int32Array[];
  readonly spread: (seed: bigint) => bigint;
  private state = 0n;

  constructor(
    private readonly bench: Workbench,
    private readonly steering: Steering,
    readonly bits: number,
    readonly runBits: number,
  ) {
    const { loads } = steering;
    const { width } = loads.machine;
    this.length = 1 << runBits;
    this.spread = seedSpreader(bits, width);
    this.systems = Array.from({ length: this.length }, () => new LinearSystem(bits));
    const { words } = this.systems[0];
    let state: Int32Array = new Int32Array(width * words);
    for (const [stage, bit] of seedBitsByStage(bits, width).entries()) addUnknown(state, words, stage, bit);
    this.forms = this.systems.map(() => {
      const forms = new Int32Array(bench.inputs * words);
      state = loads.fill(state, forms);
      return forms;
    });
  }

  /** Moves on to the source's present state, which changes only the constants of the forms. */
  restart(): void {
    this.state = this.steering.forms(1).reduceRight((state, bit) => (state << 1n) | BigInt(bit), 0n);
    const unseeded = this.patternsOf([{ seed: 0n, place: 0 }], this.length);
    for (const [place, system] of this.systems.entries()) {
      const [forms, { words }] = [this.forms[place], system];
      system.rank = 0;
      for (let input = 0; input < unseeded.length; input++)
        forms[input * words] = (forms[input * words] & ~1) | ((unseeded[input][place >> 5] >>> (place & 31)) & 1);
    }
  }

  /** By trial: the summed worth of the faults that `count` of its patterns detect. */
  gains(trials: readonly Trial[], count: number, worthOf: (fault: number) => number): Float64Array {
    const { bench } = this;
    const { left } = this.steering;
    const patterns = tablePatterns(this.patternsOf(trials, count), trials.length * count);
    const planes = new Int32Array(bench.inputs * BLOCK_WORDS);
    const gains = new Float64Array(trials.length);
    for (let block = 0; block < blockCount(patterns.count); block++) {
      patterns.fill(block, planes);
      for (const [index, mask] of splitPlanes(bench.detections(left, planes), BLOCK_WORDS).entries()) {
        let credited = -1;
        for (const lane of listOnes(mask)) {
          const trial = Math.floor((block * BLOCK_PATTERNS + lane) / count);
          if (trial > credited && trial < trials.length) gains[trial] += worthOf(left.faults[index]);
          credited = trial;
        }
      }
    }
    return gains;
  }

  /** By input: a plane with `count` patterns of each trial in turn. */
  private patternsOf(trials: readonly Trial[], count: number): Int32Array[] {
    const { loads } = this.steering;
    const { machine } = loads;
    const words = (trials.length * count + 31) >> 5;
    const states = new Int32Array(32 * words * machine.words);
    for (const [index, { seed, place }] of trials.entries()) {
      const run = loads.states(this.state ^ this.spread(seed), place + count - 1);
      states.set(run.subarray(place * machine.words), index * count * machine.words);
    }
    const planes = new Int32Array(this.bench.inputs * words);
    loads.fill(machine.slice(states, words), planes);
    return splitPlanes(planes, words);
  }
}
