import { type FaultSet, selectFaults } from '../../../design/faults/fault-set.js';
import { CONFLICT_LIMIT } from '../../../engines/atpg/classify.js';
import { type Effort, TestGenerator } from '../../../engines/atpg/test-generator.js';
import { BLOCK_WORDS, blockCount, type PatternSource, type Planes } from '../../../engines/engine/pattern-source.js';
import { type Plane, tablePatterns } from '../../../engines/engine/planes.js';
import { Simulator } from '../../../engines/engine/simulator.js';
import { indices } from '../../../support/collections.js';
import { Random } from '../../../support/random.js';
import type { RunContext } from '../../../support/run-context.js';
import type { Generator, GeneratorMethod, GeneratorProblem } from '../method.js';
import { loadedPatterns } from '../registers/loads.js';

/** Care bits, each `2 * input + value`. */
export type InputCube = readonly number[];

/** Some of the problem's faults, ready for the engine. */
export interface FaultList {
  readonly faults: readonly number[];
  readonly set: FaultSet;
}

/** A generator, and the testable faults that it misses. */
export interface Graded<Data = unknown> extends Generator<Data> {
  readonly missed: readonly number[];
}

const THOROUGH: Effort = { backtracks: 8, conflicts: CONFLICT_LIMIT / 10 };
const QUICK: Effort = { backtracks: 6, conflicts: 200 };
/** Searches hold the whole test in memory, so they see only this many of its bits. Later patterns can only help. */
const MOST_TABLE_BITS = 2 ** 28;
const MOST_TABLE_PATTERNS = 2 ** 17;

/** The engine and the ATPG, set up for one problem and speaking of inputs rather than nodes. */
export class Workbench {
  readonly random: Random;
  readonly inputs: number;
  /** The patterns that a search looks at. */
  readonly patterns: number;
  readonly simulator: Simulator;
  private readonly generator: TestGenerator;
  private readonly inputOfNode: Int32Array;
  private readonly tests = new Map<number, InputCube | undefined>();
  private targetList: FaultList;
  private isPruned = true;

  constructor(
    readonly problem: GeneratorProblem,
    readonly effort: number,
    readonly context: RunContext,
  ) {
    const { circuit, faults } = problem;
    this.random = new Random(problem.seed);
    this.inputs = circuit.inputs.length;
    this.patterns = Math.min(problem.patterns, MOST_TABLE_PATTERNS, Math.floor(MOST_TABLE_BITS / this.inputs));
    this.simulator = new Simulator(circuit, { threads: context.threads });
    this.generator = new TestGenerator(circuit, faults);
    this.inputOfNode = new Int32Array(circuit.size);
    for (const [input, node] of circuit.inputs.entries()) this.inputOfNode[node] = input;
    this.targetList = { faults: indices(faults.count), set: faults };
  }

  /** Runs a search, and frees the engine afterwards. */
  static use<Result>(
    problem: GeneratorProblem,
    effort: number,
    context: RunContext,
    search: (bench: Workbench) => Result,
  ): Result {
    const bench = new Workbench(problem, effort, context);
    try {
      return search(bench);
    } finally {
      bench.simulator.dispose();
    }
  }

  /** The faults, less those for which `test` has found nothing. */
  get targets(): FaultList {
    if (!this.isPruned) {
      this.targetList = this.list(this.targetList.faults.filter((fault) => !this.tests.has(fault) || this.test(fault)));
      this.isPruned = true;
    }
    return this.targetList;
  }

  list(faults: readonly number[]): FaultList {
    return { faults, set: selectFaults(this.problem.faults, faults) };
  }

  /** How many simulations of the whole test a budget pays for. It is counted in nodes times blocks, never in time. */
  simulations(budget: number, most: number, patterns = this.patterns): number {
    return Math.ceil(this.effort * Math.min(most, budget / (this.problem.circuit.size * blockCount(patterns))));
  }

  missed({ faults, set }: FaultList, patterns: PatternSource): number[] {
    const first = this.simulator.grade(set, patterns);
    return faults.filter((_, index) => first[index] < 0);
  }

  /** The testable faults that the patterns miss. */
  missedTargets(patterns: PatternSource): number[] {
    return this.missed(this.targets, patterns).filter((fault) => this.test(fault));
  }

  grade<Data>(generator: Generator<Data>, loader: GeneratorMethod<never, Data>['loader']): Graded<Data> {
    const load = loader(generator, this.problem.shiftCycles, this.problem.cells);
    return { ...generator, missed: this.missedTargets(loadedPatterns(load, generator.patterns)) };
  }

  /** By how many faults something misses the target. */
  shortfall({ missed }: Pick<Graded, 'missed'>): number {
    return Math.max(0, missed.length - this.problem.allowedMisses);
  }

  /** An earlier result if it is good enough, or no worse than a fresh one. */
  keepOr<Data>(kept: Graded<Data> | undefined, search: () => Graded<Data>): Graded<Data> {
    if (kept && this.shortfall(kept) === 0) return kept;
    const fresh = search();
    return kept && kept.missed.length <= fresh.missed.length ? kept : fresh;
  }

  asPatterns(table: readonly Plane[]): PatternSource {
    return tablePatterns(table, this.patterns);
  }

  /** A test for the fault, or undefined if the self-test cannot reach it or the ATPG gives up. */
  test(fault: number): InputCube | undefined {
    if (!this.tests.has(fault)) {
      this.release();
      const result = this.generator.search(fault, THOROUGH);
      this.tests.set(fault, typeof result === 'string' ? undefined : this.toInputs(result));
      this.isPruned &&= typeof result !== 'string';
    }
    return this.tests.get(fault);
  }

  /** Up to `count` different tests for a testable fault. */
  alternatives(fault: number, count: number): InputCube[] {
    const cubes = [this.test(fault) as InputCube];
    for (let tries = 1; tries < 2 * count && cubes.length < count; tries++) {
      const earlier = this.random.pick(cubes);
      const other = earlier.length > 0 && this.testWithin(fault, [this.random.pick(earlier) ^ 1]);
      if (other) cubes.push(other);
    }
    return cubes;
  }

  /** A test that agrees with `given`, and holds only the bits that it needs. */
  testWithin(fault: number, given: InputCube): InputCube | undefined {
    this.release();
    this.fix(given);
    const further = this.furtherBits(fault);
    return further && this.relax([fault], [...given, ...further]);
  }

  fix(cube: InputCube): void {
    this.generator.fix(this.toNodes(cube));
  }

  release(): void {
    this.generator.releaseAll();
  }

  /** What a test for the fault needs beyond the bits given to `fix`. */
  furtherBits(fault: number, effort: Effort = QUICK): InputCube | undefined {
    const result = this.generator.search(fault, effort);
    return typeof result === 'string' ? undefined : this.toInputs(result);
  }

  /** The bits of a test that these faults need. */
  relax(faults: readonly number[], test: InputCube): InputCube {
    return this.toInputs(this.generator.relaxAll(faults, this.toNodes(test)));
  }

  randomBlock(): Planes {
    const planes = new Int32Array(this.inputs * BLOCK_WORDS);
    for (let word = 0; word < planes.length; word++) planes[word] = this.random.word();
    return planes;
  }

  detections({ set }: FaultList, block: Planes): Planes {
    this.simulator.load(block);
    return this.simulator.detections(set);
  }

  /** The faults that a cube detects under each of a block of random fills. */
  coveredBy(cube: InputCube, list: FaultList): number[] {
    const block = this.randomBlock();
    for (const literal of cube) {
      block.fill(-(literal & 1), (literal >> 1) * BLOCK_WORDS, ((literal >> 1) + 1) * BLOCK_WORDS);
    }
    const masks = this.detections(list, block);
    return list.faults.filter((_, index) => {
      for (let word = 0; word < BLOCK_WORDS; word++) if (masks[index * BLOCK_WORDS + word] !== -1) return false;
      return true;
    });
  }

  private toNodes(cube: InputCube): number[] {
    return cube.map((literal) => 2 * this.problem.circuit.inputs[literal >> 1] + (literal & 1));
  }

  private toInputs(cube: readonly number[]): InputCube {
    return cube.map((literal) => 2 * this.inputOfNode[literal >> 1] + (literal & 1)).sort((a, b) => a - b);
  }
}
