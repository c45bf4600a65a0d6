import type { FaultSet } from '../../../../design/faults/fault-set.js';
import { draftTests } from '../../../../engines/atpg/compact-tests.js';
import { BLOCK_PATTERNS, BLOCK_WORDS, type PatternSource } from '../../../../engines/engine/pattern-source.js';
import { listOnes, splitPlanes } from '../../../../engines/engine/planes.js';
import { cached } from '../../../../support/collections.js';
import { vectorLength } from '../../parts/scan-vectors.js';
import type { Workbench } from '../../search/workbench.js';
import { vectorFiller } from '../vectors.js';

/** By chain: the number of a scan vector in the catalogue. */
export type Test = readonly number[];

/** A test, and the faults that are counted on it to detect. */
export interface Credited {
  test: Test;
  faults: number[];
}

/** Numbers every scan vector that comes up, whether it is stored or not, and simulates tests that are made of them. */
export class Catalogue {
  readonly vectors: string[] = [];
  private readonly numbers = new Map<string, number>();
  private fill = (_picks: Int32Array, _planes: Int32Array): void => {};

  constructor(
    private readonly bench: Workbench,
    private readonly chains: number,
  ) {}

  /** An ATPG test set for the faults, cut into scan vectors. */
  testsFor(faults: FaultSet): Test[] {
    const { circuit, cells } = this.bench.problem;
    const length = vectorLength(cells);
    const tests = draftTests(circuit, faults).map((pattern) => {
      const parts = Array.from({ length: this.chains }, () => new Uint8Array(length));
      for (const [input, { chain, depth }] of cells.entries()) parts[chain][depth] = pattern[input];
      return parts.map((bits) => cached(this.numbers, bits.join(''), () => this.vectors.push(bits.join('')) - 1));
    });
    if (tests.length > 0) this.fill = vectorFiller(this.vectors, this.chains, cells);
    return tests;
  }

  /** By fault: the first of the tests that detects it, or -1. */
  firstDetections(tests: readonly Test[], faults: readonly number[]): Int32Array {
    return this.bench.simulator.grade(this.bench.list(faults).set, this.patternsOf(tests));
  }

  /** By test: all of the faults that it detects. */
  detections(tests: readonly Test[], faults: readonly number[]): number[][] {
    const { bench } = this;
    const [list, patterns] = [bench.list(faults), this.patternsOf(tests)];
    const planes = new Int32Array(bench.inputs * BLOCK_WORDS);
    const found = tests.map((): number[] => []);
    for (let first = 0; first < tests.length; first += BLOCK_PATTERNS) {
      patterns.fill(first / BLOCK_PATTERNS, planes);
      const words = (tests.length - first + 31) >> 5;
      for (const [index, mask] of splitPlanes(bench.detections(list, planes), BLOCK_WORDS).entries())
        for (const lane of listOnes(mask.subarray(0, words))) found[first + lane]?.push(faults[index]);
    }
    return found;
  }

  /** Of the given vectors, those that can take one chain's place in a test while it still detects all its faults. */
  substitutes({ test, faults }: Credited, chain: number, vectors: readonly number[]): number[] {
    const trials = vectors.map((vector) => test.with(chain, vector));
    const found = this.detections(trials, faults);
    return vectors.filter((_, index) => found[index].length === faults.length);
  }

  private patternsOf(tests: readonly Test[]): PatternSource {
    const picks = new Int32Array(this.chains * BLOCK_PATTERNS);
    return {
      count: tests.length,
      fill: (block, planes) => {
        for (const [lane, test] of tests.slice(block * BLOCK_PATTERNS, (block + 1) * BLOCK_PATTERNS).entries())
          for (let chain = 0; chain < test.length; chain++) picks[chain * BLOCK_PATTERNS + lane] = test[chain];
        this.fill(picks, planes);
      },
    };
  }
}
