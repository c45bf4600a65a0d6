import { type FaultSet, selectFaults } from '../../design/faults/fault-set.js';
import { Verdict } from '../../design/faults/verdict.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import { lowestBit } from '../../support/bits.js';
import { indices } from '../../support/collections.js';
import { Random } from '../../support/random.js';
import type { RunContext } from '../../support/run-context.js';
import { BLOCK_PATTERNS, BLOCK_WORDS, blockCount, listedPatterns, planeBit } from '../engine/pattern-source.js';
import { Simulator } from '../engine/simulator.js';
import { type Classification, CONFLICT_LIMIT } from './classify.js';
import { Filler } from './fill.js';
import type { Cube } from './implication.js';
import { type Effort, TestGenerator } from './test-generator.js';

const SECONDARY: Effort = { backtracks: 3, conflicts: 0 };
const SECONDARY_WITH_SAT: Effort = { backtracks: 3, conflicts: 100 };
/** For each pattern: how often SAT may be asked to fit a fault in, and how many misfits in a row end the search. */
const THOROUGH = { primary: { backtracks: 8, conflicts: CONFLICT_LIMIT }, satTries: 40, misfits: 4000 };
const QUICK = { ...THOROUGH, satTries: 2, misfits: 250 };
const DRAFT = { primary: { backtracks: 8, conflicts: 2000 }, satTries: 0, misfits: 150 };
/** Small circuits get several tries, each starting with the faults that the earlier ones reached last. */
const MOST_ROUNDS = 6;
const ROUND_FAULTS = 24_000;
/** Bounds the static passes, in searches times nodes. A pass that drops nothing still moves faults, so more follow. */
const MERGE_WORK = 3e8;
const IDLE_PASSES = 4;

/** A short test set that detects every testable fault. `quick` tries fewer faults in each pattern, and merges none later. */
export function compactTests(
  circuit: Circuit,
  faults: FaultSet,
  { verdicts, hardness }: Classification,
  context: RunContext,
  effort: 'thorough' | 'quick' = 'thorough',
): Uint8Array[] {
  const hardFirst = [...verdicts.keys()]
    .filter((fault) => verdicts[fault] === Verdict.Testable)
    .sort((a, b) => hardness[b] - hardness[a]);
  const compactor = new Compactor(circuit, selectFaults(faults, hardFirst), context);
  try {
    if (effort === 'quick') return compactor.shrink(compactor.grow(QUICK), 0);
    const rounds = Math.max(1, Math.min(MOST_ROUNDS, Math.floor(ROUND_FAULTS / hardFirst.length)));
    const sets = Array.from({ length: rounds }, () => compactor.grow());
    return compactor.shrink(sets.reduce((best, set) => (set.length < best.length ? set : best)));
  } finally {
    compactor.simulator.dispose();
  }
}

/** A quick, longer test set, for faults that are listed hardest first. */
export function draftTests(circuit: Circuit, faults: FaultSet): Uint8Array[] {
  const compactor = new Compactor(circuit, faults, { threads: 1 });
  try {
    return compactor.grow(DRAFT);
  } finally {
    compactor.simulator.dispose();
  }
}

class Compactor {
  readonly simulator: Simulator;
  private readonly generator: TestGenerator;
  private readonly filler: Filler;
  /** By fault: how many patterns have gone by without detecting it, over all tries. */
  private readonly lateness: Int32Array;

  constructor(
    private readonly circuit: Circuit,
    private readonly faults: FaultSet,
    private readonly context: RunContext,
  ) {
    this.simulator = new Simulator(circuit, context);
    this.generator = new TestGenerator(circuit, faults);
    this.filler = new Filler(circuit, new Random(2));
    this.lateness = new Int32Array(faults.count);
  }

  /** Dynamic compaction: each pattern takes on every further fault that fits, then the best of a block of fills. */
  grow({ primary, satTries: mostSatTries, misfits: mostMisfits } = THOROUGH): Uint8Array[] {
    const { generator, faults, simulator, lateness } = this;
    const patterns: Uint8Array[] = [];
    let left = indices(faults.count).sort((a, b) => lateness[b] - lateness[a]);
    while (left.length > 0) {
      const cube: number[] = [];
      let [satTries, misfits] = [mostSatTries, 0];
      generator.releaseAll();
      for (const fault of left) {
        let result = generator.search(fault, fault === left[0] ? primary : SECONDARY);
        if (result === 'limit' && satTries-- > 0) result = generator.search(fault, SECONDARY_WITH_SAT);
        if (typeof result !== 'string') {
          generator.fix(result);
          for (const literal of result) cube.push(literal);
          misfits = 0;
        }
        if (++misfits > mostMisfits || cube.length === this.circuit.inputs.length) break;
      }
      const fills = this.filler.block([cube]);
      simulator.load(fills);
      const masks = simulator.detections(selectFaults(faults, left));
      const scores = new Int32Array(BLOCK_PATTERNS);
      const everywhere = new Int32Array(BLOCK_WORDS);
      for (let word = 0; word < left.length * BLOCK_WORDS; word++) {
        // Full words are common, and are counted once for all their fills.
        for (let bits = masks[word] === -1 ? 0 : masks[word]; bits !== 0; bits &= bits - 1) {
          scores[32 * (word % BLOCK_WORDS) + lowestBit(bits)]++;
        }
        if (masks[word] === -1) everywhere[word % BLOCK_WORDS]++;
      }
      for (let lane = 0; lane < BLOCK_PATTERNS; lane++) scores[lane] += everywhere[lane >> 5];
      const lane = scores.indexOf(Math.max(...scores));
      patterns.push(Uint8Array.from(this.circuit.inputs, (_, input) => planeBit(fills, input, lane)));
      left = left.filter((_, index) => index > 0 && !planeBit(masks, index, lane));
      for (const fault of left) lateness[fault]++;
      this.context.progress?.('Making tests', faults.count - left.length, faults.count);
    }
    return patterns;
  }

  /** Static compaction: a pattern goes once the faults that only it detects have found room in others. */
  shrink(start: readonly Uint8Array[], work = MERGE_WORK): Uint8Array[] {
    let patterns = [...start];
    let budget = work / this.circuit.size;
    for (let idle = 0, before = 0; idle < IDLE_PASSES; idle = patterns.length < before ? 0 : idle + 1) {
      before = patterns.length;
      const owned = this.assignFaults(patterns);
      patterns = patterns.filter((_, index) => owned[index].length > 0);
      if (budget <= 0) break;
      const tests = owned
        .filter((faults) => faults.length > 0)
        .map((faults, index) => {
          const pattern = patterns[index];
          return { pattern, faults, cube: this.generator.relaxAll(faults, this.filler.asCube(pattern)) };
        });
      for (const victim of tests.toSorted((a, b) => a.faults.length - b.faults.length)) {
        while (victim.faults.length > 0 && budget > 0) {
          const fault = victim.faults[0];
          const host = tests.find(
            (other) => other !== victim && other.faults.length > 0 && budget-- > 0 && this.adopt(other, fault),
          );
          if (!host) break;
          victim.faults.shift();
        }
      }
      patterns = tests
        .filter((test) => test.faults.length > 0)
        .map(({ pattern, cube }) => this.filler.overlay(pattern, cube));
    }
    return patterns;
  }

  /** Gives each fault to one pattern that detects it, leaving as many patterns as it can with none or few. */
  private assignFaults(patterns: readonly Uint8Array[]): number[][] {
    const source = listedPatterns(patterns);
    const planes = new Int32Array(this.circuit.inputs.length * BLOCK_WORDS);
    const blocks = Array.from({ length: blockCount(patterns.length) }, (_, block) => {
      source.fill(block, planes);
      this.simulator.load(planes);
      return this.simulator.detections(this.faults).slice();
    });
    const detects = (pattern: number, fault: number): boolean =>
      planeBit(blocks[Math.floor(pattern / BLOCK_PATTERNS)], fault, pattern % BLOCK_PATTERNS) === 1;
    const all = [...patterns.keys()];
    const faults = indices(this.faults.count);
    const counts = faults.map((fault) => all.reduce((sum, pattern) => sum + Number(detects(pattern, fault)), 0));
    const owned: number[][] = patterns.map(() => []);
    for (const fault of faults.sort((a, b) => counts[a] - counts[b])) {
      let owner = -1;
      for (const pattern of all) {
        if (detects(pattern, fault) && (owner < 0 || owned[pattern].length > owned[owner].length)) owner = pattern;
      }
      owned[owner]?.push(fault);
    }
    return owned;
  }

  private adopt(host: Test, fault: number): boolean {
    const { generator } = this;
    if (!host.implied) {
      generator.releaseAll();
      generator.fix(host.cube);
      host.implied = generator.snapshot();
    }
    generator.resume(host.implied);
    const result = generator.search(fault, SECONDARY_WITH_SAT);
    if (typeof result === 'string') return false;
    generator.fix(result);
    host.implied = generator.snapshot();
    host.cube = [...host.cube, ...result];
    host.faults.push(fault);
    return true;
  }
}

interface Test {
  readonly pattern: Uint8Array;
  /** The faults that it answers for, and the bits that they need. */
  readonly faults: number[];
  cube: Cube;
  implied?: Uint8Array;
}
