import type { FaultSet } from '../../../design/faults/fault-set.js';
import { fanoutCount, lineCount, mapLine, nodeOfLine } from '../../../design/netlist/circuit.js';
import type { SequentialCircuit } from '../../../design/netlist/feedback.js';
import { addFaninCones, fanoutCone } from '../../../engines/analysis/cones.js';
import { SCARCITY } from '../../../engines/analysis/penalties.js';
import { copFor } from '../../../engines/analysis/sequential-cop.js';
import { TestGenerator } from '../../../engines/atpg/test-generator.js';
import { blockCount, type PatternSource } from '../../../engines/engine/pattern-source.js';
import { simulatorFor } from '../../../engines/engine/sequential-simulator.js';
import type { Reach } from '../../../engines/engine/survey.js';
import { cached } from '../../../support/collections.js';
import { mix } from '../../../support/random.js';
import { insertPoints } from '../insert-points.js';
import type { PointChoice, PointProblem } from '../method.js';
import { controls, hasCell, type Point } from '../point.js';
import { isLarge, sizeFactor } from './large.js';
import { pointsIn, type Slots, Stimulus } from './stimulus.js';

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
/** Counting a fault's detections stops here. */
const ENOUGH_HITS = 6;
/** What COP may claim for a fault that simulation missed. */
const MOST_UNSEEN_HITS = 0.2;
const FEWEST_HITS = 1e-100;
const MOST_REACH_STEPS = 300_000;
/** In a large circuit with deep logic, each fault's effect could reach most of it. */
const MOST_REACHED = 500;
/** In the engine's gate evaluations: to prepare a node for simulation, to scan it, to time it, and to make and copy a plane. */
const WORK = { build: 30, scan: 1, timing: 150, makePlane: 20, copyPlane: 2, trial: 10_000 };

/** As much of the circuit, with its points, as some faults need. */
export interface Part {
  readonly circuit: SequentialCircuit;
  readonly nodeMap: Int32Array;
  readonly within: Uint8Array;
  readonly faults: FaultSet;
}

/** Tries sets of points by fault simulation of the hardware's patterns, on no more of the circuit than a change affects. */
export class Trials {
  /** Spent so far, in gate evaluations. */
  work = 0;
  /** Indices into the problem's targets: every fault that has been hard under some set of points. */
  readonly watched: number[] = [];
  private readonly isWatched: Uint8Array;
  private readonly rowCost: Float64Array;
  private stimulus?: Stimulus;
  private copRoom = new Float64Array(0);

  constructor(readonly problem: PointProblem) {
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
  }

  /** A quick look at the watched faults of one part of the circuit in `parts`. The others count as easy. */
  sample(choice: PointChoice, parts: number, turn: number): Trial {
    const hits = new Float64Array(this.watched.length).fill(Number.POSITIVE_INFINITY);
    // Neighbours go together, since the faults of a fan-out-free region share one propagation.
    const chosen = [...hits.keys()].filter(
      (at) => (mix(this.regionOf(this.nodeOf(this.watched[at]))) >>> 0) % parts === turn % parts,
    );
    const trial = this.measure(choice.points, this.stimulusFor(choice), hits, chosen);
    return { ...trial, misses: trial.misses * parts };
  }

  /** Like `settle`, but takes it on trust that the faults which are not watched stay easy. */
  restart(choice: PointChoice): Trial {
    const hits = new Float64Array(this.watched.length);
    return this.measure(
      choice.points,
      this.stimulusFor(choice),
      hits,
      this.watched.map((_, at) => at),
    );
  }

  /** Puts `point`, or a gap, in a slot. Faults with `safeHits` or more are taken to stay as they are. */
  change(from: Trial, slot: number, point: Point | undefined, safeHits = Number.POSITIVE_INFINITY): Trial {
    const slots = [...from.slots];
    slots[slot] = point;
    return this.replace(from, slots, pointsIn([from.slots[slot], point]), safeHits);
  }

  /** The same for any new slots, given the points that come or go. No other point's cell may move. */
  replace(from: Trial, slots: Slots, changed: readonly Point[], safeHits = Number.POSITIVE_INFINITY): Trial {
    const influenced = this.influence(changed);
    const touched: number[] = [];
    for (let at = 0; at < from.hits.length; at++) {
      if (from.hits[at] < safeHits && influenced[this.nodeOf(this.watched[at])]) touched.push(at);
    }
    return this.measure(slots, from.stimulus, from.hits.slice(), touched);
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
    const influenced = this.influence(points);
    return [...this.isWatched.keys()].filter((target) => influenced[this.nodeOf(target)]);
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
      this.stimulus = new Stimulus(this.problem, cells, seed, start);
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

  private influence(points: readonly Point[]): Uint8Array {
    const { circuit } = this.problem;
    const influenced = fanoutCone(
      circuit,
      points.filter(controls).map(({ node }) => node),
    );
    for (const { node } of points) influenced[node] = 1;
    return addFaninCones(circuit, influenced);
  }

  private setUp(slots: Slots, stimulus: Stimulus, targets: readonly number[]): Part & { source: PatternSource } {
    const part = this.extract(pointsIn(slots), targets);
    this.work += WORK.copyPlane * part.circuit.inputs.length * blockCount(stimulus.count);
    return { ...part, source: stimulus.patterns(slots, part.within) };
  }

  extract(points: readonly Point[], targets: readonly number[]): Part {
    const whole = this.problem.circuit;
    const within = scopeOf(
      whole,
      points,
      targets.map((target) => this.nodeOf(target)),
    );
    const { circuit, nodeMap } = insertPoints(
      whole,
      points.filter(({ node }) => within[node]),
      within,
    );
    const count = targets.length;
    const [line, stuck] = [new Int32Array(count), new Uint8Array(count)];
    for (let at = 0; at < count; at++) {
      const fault = this.problem.targets.faults[targets[at]];
      line[at] = mapLine(whole, circuit, nodeMap, fault >> 1);
      stuck[at] = fault & 1;
    }
    const faults: FaultSet = {
      count,
      line,
      stuck,
      conditionStart: new Int32Array(count + 1),
      conditions: new Int32Array(0),
    };
    this.work +=
      WORK.trial + WORK.scan * (whole.size + this.watched.length) + WORK.build * (circuit.size + targets.length / 2);
    return { circuit, nodeMap, within, faults };
  }

  private run<Result>(circuit: SequentialCircuit, job: (simulator: ReturnType<typeof simulatorFor>) => Result): Result {
    const simulator = simulatorFor(circuit);
    const result = job(simulator);
    this.work += simulator.work;
    simulator.dispose();
    return result;
  }

  /** Renews the `touched` entries of `hits`. */
  private measure(slots: Slots, stimulus: Stimulus, hits: Float64Array, touched: readonly number[]): Trial {
    const { circuit, faults, source } = this.setUp(
      slots,
      stimulus,
      touched.map((at) => this.watched[at]),
    );
    const counted = this.run(circuit, (simulator) => simulator.count(faults, source, ENOUGH_HITS));
    const cop = counted.includes(0) ? copFor(circuit, this.roomFor(circuit)).update() : undefined;
    touched.forEach((at, fault) => {
      const estimate =
        counted[fault] || source.count * (cop?.detection(2 * faults.line[fault] + faults.stuck[fault]) ?? 0);
      hits[at] = counted[fault] || 1 / (1 / MOST_UNSEEN_HITS + 1 / (estimate + FEWEST_HITS));
    });
    return { slots, stimulus, hits, ...this.score(hits) };
  }

  /** Reused, because V8 answers each large new buffer by collecting the whole heap. */
  private roomFor(circuit: SequentialCircuit): Float64Array {
    if (this.copRoom.length < 3 * lineCount(circuit)) this.copRoom = new Float64Array(4 * lineCount(circuit));
    return this.copRoom;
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

/** All that a change at the nodes can reach, and all that this depends on, by way of the points' wires too. */
function scopeOf(circuit: SequentialCircuit, points: readonly Point[], nodes: readonly number[]): Uint8Array {
  let within = fanoutCone(circuit, nodes);
  const driven = points.filter(({ driver }) => driver && within[driver.node]).map(({ node }) => node);
  if (driven.length > 0) within = fanoutCone(circuit, [...nodes, ...driven]);
  const wired = points.flatMap(({ node, driver, sharesWith }) => {
    if (driver) return [[node, driver.node]];
    return sharesWith === undefined
      ? []
      : [
          [node, sharesWith],
          [sharesWith, node],
        ];
  });
  for (;;) {
    addFaninCones(circuit, within);
    const lacking = wired.filter(([node, needed]) => within[node] && !within[needed]);
    if (lacking.length === 0) return within;
    for (const [, needed] of lacking) within[needed] = 1;
  }
}
