import {
  BLOCK_PATTERNS,
  BLOCK_WORDS,
  blockCount,
  type Planes,
  planeBit,
} from '../../../engines/engine/pattern-source.js';
import { countOnes, firstOne } from '../../../engines/engine/planes.js';
import { groupBy } from '../../../support/collections.js';
import { mix } from '../../../support/random.js';
import type { InputCube, Workbench } from './workbench.js';

/** How some hardware draws its patterns. */
export interface Distribution {
  /** Turns a block of uniform patterns into a block of these. */
  shape(block: Planes): Planes;
  /** The probability that one pattern lies in the cube. */
  chance(cube: InputCube): number;
  /** Bits that the hardware gives cheaply beside those of this cube, where the ATPG should look for another. */
  favoured?(cube: InputCube): InputCube;
}

export const UNIFORM: Distribution = { shape: (block) => block, chance: ({ length }) => 2 ** -length };

export interface HardFault {
  readonly fault: number;
  /** The likeliest first. */
  cubes: InputCube[];
  /** The detections in a test, over the summed chances of the cubes. Simulation corrects it. */
  scale: number;
  /** The mean number of detections in a test. */
  expected: number;
  /** How many faults, itself included, the same patterns detect. */
  twins: number;
  /** True for one of each set of twins. */
  isLeader: boolean;
}

const SCREENINGS = 3;
/** A fault is hard if this share of the test misses it. */
const SCREENED_SHARE = 1 / 5;
/** With more detections than this to expect, a fault needs no more care. */
const SAFE = 12;
const MOST_CUBES = 6;
const SAMPLE_BUDGET = 1e6;
/** In nodes: finding one cube costs about a pass over the circuit. */
const CUBE_BUDGET = 2e6;
const ENOUGH_HITS = 3;

/** What a fault costs, in missed faults: the chance of a miss, and more for one that is far out of reach. */
export function riskOf(expected: number): number {
  return expected > 2 * SAFE ? 0 : Math.exp(-expected) * (1 + 0.3 * Math.log(1 + 1 / (expected + 1e-200)));
}

/** The faults that chance may miss, each with some tests and an estimate of how often it is detected. */
export class HardFaults {
  private readonly byFault = new Map<number, HardFault>();

  constructor(
    private readonly bench: Workbench,
    private readonly patterns = bench.patterns,
  ) {}

  get all(): HardFault[] {
    return [...this.byFault.values()];
  }

  get leaders(): HardFault[] {
    return this.all.filter(({ isLeader }) => isLeader);
  }

  get(fault: number): HardFault | undefined {
    return this.byFault.get(fault);
  }

  /** Finds further hard faults and cubes under this distribution, and measures every fault anew. */
  survey(distribution: Distribution): void {
    const { bench, patterns } = this;
    for (let screening = 0; screening < SCREENINGS; screening++) {
      const missed = bench.missedTargets({
        count: Math.ceil(patterns * SCREENED_SHARE),
        fill: (_, planes) => planes.set(distribution.shape(bench.randomBlock())),
      });
      for (const fault of missed.filter((fault) => !this.byFault.has(fault))) {
        const cubes = [bench.test(fault) as InputCube];
        this.byFault.set(fault, { fault, cubes, scale: patterns, expected: 0, twins: 1, isLeader: true });
      }
    }
    const { all } = this;
    const { tests, samples } = this.sample(all, distribution);
    const needy = [...all.keys()].filter((index) => samples[index].hits < SAFE * tests);
    const share = (bench.effort * CUBE_BUDGET) / bench.problem.circuit.size / needy.length;
    const twins = groupBy(all.keys(), (index) =>
      samples[index].hits < ENOUGH_HITS ? bench.test(all[index].fault)?.join() : samples[index].hash,
    );
    for (const [leader, ...others] of twins.values()) {
      for (const index of [leader, ...others]) {
        const [hard, { hits, witness }] = [all[index], samples[index]];
        if (index === leader && hits < 2 * SAFE * tests && bench.random.fraction() < share) {
          this.addCubes(hard, distribution, witness, hits < tests);
        }
        const chances = new Map(hard.cubes.map((cube) => [cube, distribution.chance(cube)]));
        const chanceOf = (cube: InputCube): number => chances.get(cube) as number;
        hard.cubes = hard.cubes.sort((a, b) => chanceOf(b) - chanceOf(a)).slice(0, MOST_CUBES);
        const sum = hard.cubes.reduce((total, cube) => total + chanceOf(cube), Number.MIN_VALUE);
        // The old estimate counts as one hit, so a fault that is seldom hit keeps it unless it is plainly too high.
        hard.expected = (hits + 1) / (tests + 1 / (hard.scale * sum));
        hard.scale = hard.expected / sum;
        hard.twins = others.length + 1;
        hard.isLeader = index === leader;
      }
    }
  }

  private addCubes(hard: HardFault, distribution: Distribution, witness: InputCube | undefined, isRare: boolean): void {
    const { bench } = this;
    const [best] = hard.cubes;
    const found = [
      witness && bench.relax([hard.fault], witness),
      isRare && distribution.favoured && bench.testWithin(hard.fault, distribution.favoured(best)),
      isRare && !witness && bench.alternatives(hard.fault, 2)[1],
    ];
    for (const cube of found) {
      if (cube && !hard.cubes.some((known) => known.join() === cube.join())) hard.cubes.push(cube);
    }
  }

  /** Counts detections over as many patterns as `tests` whole tests have. */
  private sample(
    all: readonly HardFault[],
    distribution: Distribution,
  ): { tests: number; samples: { hits: number; hash: number; witness?: InputCube }[] } {
    const { bench, patterns } = this;
    const list = bench.list(all.map(({ fault }) => fault));
    const blocks = Math.max(4, bench.simulations(SAMPLE_BUDGET, Math.max(64, 16 * blockCount(patterns)), 1));
    const samples = all.map((): { hits: number; hash: number; witness?: InputCube } => ({ hits: 0, hash: 0 }));
    for (let round = 0; round < blocks && all.length > 0; round++) {
      const block = distribution.shape(bench.randomBlock());
      const masks = bench.detections(list, block);
      for (const [index, sample] of samples.entries()) {
        const mask = masks.subarray(index * BLOCK_WORDS, (index + 1) * BLOCK_WORDS);
        const lane = firstOne(mask);
        if (lane < 0) continue;
        sample.hits += countOnes(mask);
        sample.hash = mix(sample.hash + round * BLOCK_PATTERNS + lane + sample.hits * 0x9e3779b9);
        sample.witness ??= Array.from({ length: bench.inputs }, (_, input) => 2 * input + planeBit(block, input, lane));
      }
    }
    return { tests: (blocks * BLOCK_PATTERNS) / patterns, samples };
  }
}
