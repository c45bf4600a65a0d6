import { fanoutCount, nodeOfLine } from '../../../design/netlist/circuit.js';
import type { SequentialCircuit } from '../../../design/netlist/feedback.js';
import { SCARCITY } from '../../../engines/analysis/penalties.js';
import { TestGenerator } from '../../../engines/atpg/test-generator.js';
import { blockCount, type PatternSource } from '../../../engines/engine/pattern-source.js';
import { simulatorFor } from '../../../engines/engine/sequential-simulator.js';
import type { Reach } from '../../../engines/engine/survey.js';
import { cached, indicesWhere } from '../../../support/collections.js';
import { sharedInts } from '../../../support/parallel/shared-arrays.js';
import { mix } from '../../../support/random.js';
import type { PointChoice, PointProblem } from '../method.js';
import { hasCell, type Point } from '../point.js';
import { districtsOf } from './districts.js';
import { type Bench, type Change, type Count, countChange, countTouched, ENOUGH_HITS } from './hit-counts.js';
import { isLarge, sizeFactor } from './large.js';
import { copyingWork, extractingWork, extractPart, influenceOf, type Part } from './part.js';
import { pointsIn, type Slots, Stimulus } from './stimulus.js';
import { countDistricts, countOnThreads } from './threaded-trials.js';

/** Some points, with what simulation says of the watched faults. */
export interface Trial {
  readonly slots: Slots;
  readonly stimulus: Stimulus;
  /** By watched fault: the patterns that detect it. For a missed one it is COP's estimate, which stays below 1. */
  readonly hits: Float64Array;
  /** Rows of the report that escape. */
  readonly misses: number;
  /** A smooth stand-in for `misses`, which also sees narrow escapes and partial cures. */
  readonly cost: number;
}

export const cheapest = (trials: readonly Trial[]): Trial => trials.reduce((a, b) => (b.cost < a.cost ? b : a));

export function choiceOf({ slots, stimulus: { seed, start } }: Trial): PointChoice {
  return { points: pointsIn(slots), seed, start };
}

/** One more point is not expected to make a fault with this many hits escape, nor is another seed. */
export const SAFE_HITS = 8;
const PROOF_EFFORT = { backtracks: 8, conflicts: 20_000 };
/** A fault that this share of the patterns detects is not watched. */
const EASY_SHARE = 1 / 128;
/** Of the test. Far from the target, the faults that only the rest detects are few beside those that escape. */
const SAMPLED_PATTERNS = 1 / 4;
const MOST_REACH_STEPS = 300_000;
/** In a large circuit with deep logic, each fault's effect could reach most of it. */
const MOST_REACHED = 500;
/** In the engine's gate evaluations: to time a node, and to make a plane. */
const WORK = { timing: 150, makePlane: 20 };
/** Starting a thread and warming it up costs about a tenth of this, so a shorter search does without. */
export const WORK_BEFORE_THREADS = 4e8;
/** Any search on so many nodes is that long. */
const NODES_FOR_THREADS = 20_000;

/** The change that puts `point`, or a gap, in a slot. */
export function filling(from: Trial, slot: number, point: Point | undefined, safeHits?: number): Change {
  const slots = [...from.slots];
  slots[slot] = point;
  return { slots, changed: pointsIn([from.slots[slot], point]), safeHits };
}

/** Tries sets of points by fault simulation of the hardware's patterns, on no more of the circuit than a change affects. */
export class Trials {
  /** Spent so far, in gate evaluations. */
  work = 0;
  /** Indices into the problem's targets: every fault that has been hard under some set of points. */
  readonly watched: number[] = [];
  private readonly isWatched: Uint8Array;
  private readonly rowCost: Float64Array;
  private districts?: Int32Array[];
  private stimulus?: Stimulus;
  private watchedFaults: Int32Array = new Int32Array(0);

  constructor(
    readonly problem: PointProblem,
    readonly threads = 1,
  ) {
    this.isWatched = new Uint8Array(problem.targets.faults.length);
    this.rowCost = new Float64Array(problem.targets.rowCount);
  }

  /** Exactly what `generate` would report for this choice. Earlier trials cannot be changed after this. */
  settle(choice: PointChoice): Trial {
    this.watch(choice);
    return this.restart(choice);
  }

  /** Adds the faults that are hard with this choice to the watched ones. */
  watch(choice: PointChoice): void {
    const others: number[] = [];
    for (let target = 0; target < this.isWatched.length; target++) if (!this.isWatched[target]) others.push(target);
    for (const target of this.escaping(choice, others, Math.ceil(this.stimulusFor(choice).count * EASY_SHARE))) {
      this.isWatched[target] = 1;
      this.watched.push(target);
    }
    if (this.watchedFaults.length === this.watched.length) return;
    this.watchedFaults = sharedInts(this.watched.map((target) => this.problem.targets.faults[target]));
    this.districts = undefined;
  }

  /** A quick look at the watched faults of one part of the circuit in `parts`. The others count as easy. */
  sample(choice: PointChoice, parts: number, turn: number): Trial {
    const hits = new Float64Array(this.watched.length).fill(Number.POSITIVE_INFINITY);
    // Neighbours go together, since the faults of a fan-out-free region share one propagation.
    const chosen = indicesWhere(
      hits.length,
      (at) => (mix(this.regionOf(this.nodeOf(this.watched[at]))) >>> 0) % parts === turn % parts,
    );
    const trial = this.measure(choice.points, this.stimulusFor(choice), hits, chosen, SAMPLED_PATTERNS);
    return { ...trial, misses: trial.misses * parts };
  }

  /** Like `settle`, but takes it on trust that the faults which are not watched stay easy. */
  restart(choice: PointChoice): Trial {
    const stimulus = this.stimulusFor(choice);
    if (isLarge(this.problem) && stimulus.canBeShared) {
      this.districts ??= districtsOf(this.bench);
      const count = countDistricts(this.bench, choice.points, stimulus, this.districts, this.threads);
      return this.trialOf(choice.points, stimulus, count);
    }
    const hits = new Float64Array(this.watched.length);
    return this.measure(
      choice.points,
      stimulus,
      hits,
      this.watched.map((_, at) => at),
    );
  }

  /** Puts `point`, or a gap, in a slot. */
  change(from: Trial, slot: number, point: Point | undefined, safeHits?: number): Trial {
    return this.after(from, filling(from, slot, point, safeHits));
  }

  after(from: Trial, change: Change): Trial {
    return this.trialOf(change.slots, from.stimulus, countChange(this.bench, from, change));
  }

  /**
   * The trial after each of some alternative changes, on several threads where that pays. They simulate up to `ahead`
   * changes at a time. Only the trials that are taken count as work, so no result depends on the threads.
   */
  *afterEach(from: Trial, changes: readonly Change[], ahead = changes.length): Generator<Trial> {
    const isLong = this.work >= WORK_BEFORE_THREADS || this.problem.circuit.size >= NODES_FOR_THREADS;
    const size = isLong && from.stimulus.canBeShared ? ahead : 1;
    for (let first = 0; first < changes.length; first += size) {
      const some = changes.slice(first, first + size);
      if (this.threads === 1 || some.length === 1) for (const change of some) yield this.after(from, change);
      else
        for (const [at, count] of countOnThreads(this.bench, from, some, this.threads).entries())
          yield this.trialOf(some[at].slots, from.stimulus, count);
    }
  }

  /** Whether the points keep to the timing limit. */
  fits(slots: Slots): boolean {
    const { timing, circuit } = this.problem;
    if (timing) this.work += WORK.timing * circuit.size;
    return timing?.fits(pointsIn(slots)) ?? true;
  }

  /** Those of the targets, by default all, that escape. */
  escaping(
    choice: PointChoice,
    targets: readonly number[] = [...this.isWatched.keys()],
    patterns = Infinity,
  ): number[] {
    return this.escapingUnder(choice.points, this.stimulusFor(choice), targets, patterns);
  }

  escapingUnder(slots: Slots, stimulus: Stimulus, targets: readonly number[], patterns = Infinity): number[] {
    const { circuit, faults, source } = this.setUp(slots, stimulus, targets);
    const first = this.run(circuit, (simulator) =>
      simulator.grade(faults, { ...source, count: Math.min(patterns, source.count) }),
    );
    return targets.filter((_, at) => first[at] < 0);
  }

  /** Tells whether the ATPG finds a test for `targets[at]` with these points, on the full-scan view. */
  prover(points: readonly Point[], targets: readonly number[]): (at: number) => boolean {
    const { circuit, faults } = this.extract(points, targets);
    const generator = new TestGenerator(circuit, faults);
    return (at) => typeof generator.search(at, PROOF_EFFORT) !== 'string';
  }

  /** The targets whose detection these points can change. */
  influencedBy(points: readonly Point[]): number[] {
    const influenced = influenceOf(this.problem.circuit, points);
    return indicesWhere(this.isWatched.length, (target) => influenced[this.nodeOf(target)]);
  }

  /** Groups the targets. Each row starts with the one that lies nearest the outputs, which is the last to be seen. */
  byRow(targets: readonly number[]): number[][] {
    const rows = new Map<number, number[]>();
    for (const target of targets) cached(rows, this.problem.targets.row[target], () => []).push(target);
    return [...rows.values()].map((row) => row.sort((a, b) => this.nodeOf(b) - this.nodeOf(a)));
  }

  /** Where the effects of some targets get to, among the nodes marked in `probes`. Faults are indices into `targets`. */
  reach({ slots, stimulus }: Trial, targets: readonly number[], probes: Uint8Array): Reach {
    const { circuit, nodeMap, faults, source } = this.setUp(slots, stimulus, targets);
    const marks = new Uint8Array(circuit.size);
    const original = new Int32Array(circuit.size);
    for (let node = 0; node < nodeMap.length; node++) {
      if (nodeMap[node] < 0) continue;
      marks[nodeMap[node]] = probes[node];
      original[nodeMap[node]] = node;
    }
    const before = this.work;
    const reach = this.run(circuit, (simulator) =>
      simulator.reach(
        faults,
        source,
        marks,
        MOST_REACH_STEPS * sizeFactor(this.problem),
        isLarge(this.problem) ? MOST_REACHED : Infinity,
      ),
    );
    this.work += this.work - before;
    return new Map([...reach].map(([node, pairs]) => [original[node], pairs]));
  }

  stimulusFor({ points, seed, start }: PointChoice): Stimulus {
    const cells = points.filter(hasCell).length;
    if (this.stimulus?.cells !== cells || this.stimulus.seed !== seed || this.stimulus.start !== start) {
      const source = this.problem.patterns(new Array<Point>(cells).fill({ kind: 'or', node: 0 }), seed, start);
      this.stimulus = new Stimulus(this.problem.circuit, source, cells, seed, start);
      this.work += WORK.makePlane * this.problem.circuit.inputs.length * blockCount(this.stimulus.count);
    }
    return this.stimulus;
  }

  nodeOf(target: number): number {
    return nodeOfLine(this.problem.circuit, this.problem.targets.faults[target] >> 1);
  }

  private regionOf(node: number): number {
    const { circuit } = this.problem;
    let root = node;
    while (fanoutCount(circuit, root) === 1) root = circuit.sink[circuit.fanout[circuit.fanoutStart[root]]];
    return root;
  }

  private setUp(slots: Slots, stimulus: Stimulus, targets: readonly number[]): Part & { source: PatternSource } {
    const part = this.extract(pointsIn(slots), targets);
    this.work += copyingWork(part, stimulus);
    return { ...part, source: stimulus.patterns(slots, part.within) };
  }

  extract(points: readonly Point[], targets: readonly number[]): Part {
    const { circuit, targets: all } = this.problem;
    const part = extractPart(
      circuit,
      points,
      targets.map((target) => all.faults[target]),
    );
    this.work += extractingWork(circuit, part, this.watched.length);
    return part;
  }

  private run<Result>(circuit: SequentialCircuit, job: (simulator: ReturnType<typeof simulatorFor>) => Result): Result {
    const simulator = simulatorFor(circuit);
    const result = job(simulator);
    this.work += simulator.work;
    simulator.dispose();
    return result;
  }

  private get bench(): Bench {
    return { circuit: this.problem.circuit, watched: this.watchedFaults };
  }

  private trialOf(slots: Slots, stimulus: Stimulus, { hits, work }: Count): Trial {
    this.work += work;
    return { slots, stimulus, hits, ...this.score(hits) };
  }

  /** Renews the `touched` entries of `hits`. */
  private measure(
    slots: Slots,
    stimulus: Stimulus,
    hits: Float64Array,
    touched: readonly number[],
    share?: number,
  ): Trial {
    return this.trialOf(slots, stimulus, countTouched(this.bench, slots, stimulus, hits, touched, share));
  }

  /** A row is as hard as its hardest fault. */
  private score(hits: Float64Array): { misses: number; cost: number } {
    const { row } = this.problem.targets;
    const { rowCost: fewest, watched } = this;
    const rows: number[] = [];
    for (let at = 0; at < hits.length; at++) {
      if (hits[at] >= ENOUGH_HITS) continue;
      const index = row[watched[at]];
      if (fewest[index] === 0) rows.push(index);
      if (fewest[index] === 0 || hits[at] < fewest[index]) fewest[index] = hits[at];
    }
    let misses = 0;
    let cost = 0;
    for (const index of rows) {
      misses += Number(fewest[index] < 1);
      cost += SCARCITY.value(fewest[index]);
      fewest[index] = 0;
    }
    return { misses, cost };
  }
}
