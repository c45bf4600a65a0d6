import { selectFaults } from '../../../design/faults/fault-set.js';
import { lineCount } from '../../../design/netlist/circuit.js';
import { draftTests } from '../../../engines/atpg/compact-tests.js';
import { listedPatterns } from '../../../engines/engine/pattern-source.js';
import { randomPatterns } from '../../../engines/engine/random-patterns.js';
import { Simulator } from '../../../engines/engine/simulator.js';
import { Random } from '../../../support/random.js';
import type { PointProblem, Tester } from '../method.js';
import type { Point } from '../point.js';

/** What a quick run of the ATPG shows of a set of points. */
export interface Draft {
  readonly points: readonly Point[];
  readonly patterns: number;
  /** By `2 * line + stuck`: each pattern's cost of 1, shared among the faults that it is needed for. */
  readonly blame: Float64Array;
}

/** Faults that so few random patterns detect are left to chance. */
const EASY = 24;
/** A search takes longer in a larger circuit, so beyond `nodes` the sample shrinks with the square of its size. */
const SAMPLE = { most: 7000, least: 1500, nodes: 35_000 };
const SCREENING = 4096;

/** Runs the real ATPG, with little effort and on a sample of the faults, to judge points by. */
export class Drafts {
  /** In nodes times patterns. */
  work = 0;
  private readonly random: Random;
  private sample: number[] = [];

  constructor(
    private readonly problem: PointProblem,
    private readonly tester: Tester,
  ) {
    this.random = new Random(problem.seed);
  }

  /** Draws the faults that the next drafts aim at, so that those compare. */
  resample(points: readonly Point[]): void {
    const { circuit, faults, classOf } = this.tester.place(points);
    const simulator = new Simulator(circuit);
    const first = simulator.grade(faults, randomPatterns(circuit.inputs.length, SCREENING, this.random.below(2 ** 30)));
    simulator.dispose();
    const delays = first.map((pattern) => (pattern < 0 ? SCREENING : pattern));
    const most = Math.max(SAMPLE.least, SAMPLE.most * Math.min(1, SAMPLE.nodes / circuit.size) ** 2);
    const least = faults.count > most ? EASY : 0;
    const share = most / delays.filter((delay) => delay >= least).length;
    const isChosen = delays.map((delay) => Number(delay >= least && this.random.fraction() < share));
    this.sample = [...this.tester.faults.keys()]
      .filter((member) => isChosen[classOf[member]])
      .sort((a, b) => delays[classOf[b]] - delays[classOf[a]]);
  }

  of(points: readonly Point[]): Draft {
    const { circuit, faults: all, classOf } = this.tester.place(points, this.sample);
    const faults = selectFaults(all, new Set(classOf));
    const patterns = draftTests(circuit, faults);
    this.work += circuit.size * patterns.length;
    const shares = new Float64Array(faults.count);
    const simulator = new Simulator(circuit);
    for (const order of [patterns, patterns.toReversed()]) {
      const first = simulator.grade(faults, listedPatterns(order));
      const counts = new Int32Array(order.length);
      for (const pattern of first) counts[pattern]++;
      for (const [fault, pattern] of first.entries()) if (pattern >= 0) shares[fault] += 0.5 / counts[pattern];
    }
    simulator.dispose();
    const twins = new Int32Array(faults.count);
    for (const fault of classOf) twins[fault]++;
    const blame = new Float64Array(2 * lineCount(this.problem.circuit));
    for (const [at, fault] of classOf.entries())
      blame[this.tester.faults[this.sample[at]]] += shares[fault] / twins[fault];
    return { points, patterns: patterns.length, blame };
  }
}
