import { Cop } from '../../analysis/cop.js';
import { type Penalty, TestCost } from '../../analysis/test-cost.js';
import { Simulator } from '../../engine/simulator.js';
import { FaultSetBuilder } from '../../faults/fault-set.js';
import { type Circuit, lineCount, mapLine } from '../../netlist/circuit.js';
import type { RunContext } from '../../run-context.js';
import { insertPoints } from '../insert-points.js';
import type { Point, PointChoice, PointMethod, PointProblem } from '../method.js';
import { costChange } from './cost-change.js';

/** The paper's threshold for an event. */
const THRESHOLD = 0.001;
/** Of each kind of point, by gradient. */
const SHORTLIST = 50;
/** A fault that one of the first few patterns detects is not simulated again until the final check. */
const EASY_SHARE = 1 / 256;
/** The best few points are tried by simulation: as many as fit this number of nodes, and at most MOST_TRIALS. */
const TRIAL_NODES = 40_000;
const MOST_TRIALS = 5;
const SEEDS = 8;

/**
 * Of the expected number of detections. It falls like the paper's 1 / Pd for easy faults, but grows only by the
 * logarithm for hard ones, so that one hopeless fault cannot outweigh a hundred curable ones.
 */
const PENALTY: Penalty = { value: (hits) => Math.log1p(1 / hits), slope: (hits) => -1 / (hits * (hits + 1)) };

interface Trial extends PointChoice {
  readonly circuit: Circuit;
  readonly nodeMap: Int32Array;
  readonly patterns: number;
  /** By watched fault: `2 * line + stuck` in `circuit`, and its first detection. */
  readonly faults: readonly number[];
  readonly first: Int32Array;
  readonly misses: number;
}

/** Tsai's hybrid method, shortlisted by gradient and driven by the faults that real simulation finds hard. */
export const hybrid: PointMethod = {
  options: {},
  select(problem: PointProblem, _options: object, { threads, progress }: RunContext): PointChoice {
    const { targets, maxPoints, allowedMisses } = problem;
    const everything = [...targets.faults.keys()];
    const start = simulate(problem, everything, { points: problem.kept, seed: problem.seed }, threads);
    const watched = everything.filter(
      (index) => start.first[index] < 0 || start.first[index] >= start.patterns * EASY_SHARE,
    );
    const attempt = (points: readonly Point[], seed = problem.seed): Trial =>
      simulate(problem, watched, { points, seed }, threads);
    const better = (a: Trial, b: Trial): Trial => (b.misses < a.misses ? b : a);
    const trials = Math.max(1, Math.min(MOST_TRIALS, Math.floor(TRIAL_NODES / problem.circuit.size)));
    const rowSize = new Int32Array(targets.rowCount);
    for (const index of watched) rowSize[targets.row[index]]++;
    const weights = watched.map((index) => 1 / rowSize[targets.row[index]]);

    let current = attempt(problem.kept);
    let best = current;
    const doubtful = new Set<Point>();
    while (current.points.length < maxPoints && current.misses > allowedMisses) {
      progress?.('Choosing test points', current.points.length, maxPoints);
      const ranked = rankPoints(problem, current, weights).slice(0, trials);
      if (ranked.length === 0) break;
      const next = ranked.map((point) => attempt([...current.points, point])).reduce(better);
      if (next.misses >= current.misses) doubtful.add(next.points[current.points.length]);
      current = next;
      best = better(best, current);
    }
    // A point that gained nothing at once stays only if the later ones need it.
    for (const point of best.points.filter((chosen) => doubtful.has(chosen))) {
      const without = attempt(best.points.filter((other) => other !== point));
      if (without.misses <= Math.max(best.misses, allowedMisses)) best = without;
    }
    const { points } = best;
    for (let step = 1; step < SEEDS && best.misses > allowedMisses && problem.kept.length === 0; step++) {
      best = better(best, attempt(points, problem.seed + step));
    }
    progress?.('Choosing test points', maxPoints, maxPoints);
    // The search saw only the watched faults, and a control point can hide an easy one.
    const choice = { points, seed: best.seed };
    const helps = simulate(problem, everything, choice, threads).misses < start.misses;
    return helps ? choice : { points: problem.kept, seed: problem.seed };
  },
};

function simulate(problem: PointProblem, watched: readonly number[], choice: PointChoice, threads: number): Trial {
  const { circuit, nodeMap } = insertPoints(problem.circuit, choice.points);
  const builder = new FaultSetBuilder();
  const faults = watched.map((index) => {
    const fault = problem.targets.faults[index];
    const line = mapLine(problem.circuit, circuit, nodeMap, fault >> 1);
    builder.add(line, fault & 1);
    return 2 * line + (fault & 1);
  });
  const source = problem.patterns(choice.points, choice.seed);
  const simulator = new Simulator(circuit, { threads });
  const first = simulator.grade(builder.build(), source);
  simulator.dispose();
  const misses = new Set(watched.filter((_, at) => first[at] < 0).map((index) => problem.targets.row[index])).size;
  return { ...choice, circuit, nodeMap, patterns: source.count, faults, first, misses };
}

/** The points that lower the cost, best first. */
function rankPoints(problem: PointProblem, trial: Trial, weights: readonly number[]): Point[] {
  const { circuit, nodeMap, patterns, first } = trial;
  const cop = new Cop(circuit);
  const weight = new Float64Array(2 * lineCount(circuit));
  const scale = new Float64Array(weight.length);
  trial.faults.forEach((fault, at) => {
    // Where simulation contradicts COP, simulation is right.
    const estimate = Math.max(1e-100, cop.detection(fault));
    const hits =
      first[at] < 0 ? Math.min(0.3, patterns * estimate) : patterns * Math.max(estimate, 3 / (first[at] + 1));
    weight[fault] = weights[at];
    scale[fault] = hits / estimate;
  });
  const cost = new TestCost(cop, PENALTY, weight, scale);

  // The cost is close to linear in the logarithm of a probability, up to where the faults become easy.
  const stride = (from: number, to: number): number => (from > 0 ? from * Math.min(6, Math.log(to / from)) : 0);
  const gains = {
    observe: (node: number) => -cost.byObservability[node] * stride(cop.observability[node], 1),
    or: (node: number) => -cost.byChance[node] * stride(cop.chance[2 * node + 1], (1 + cop.chance[2 * node + 1]) / 2),
    and: (node: number) => cost.byChance[node] * stride(cop.chance[2 * node], (1 + cop.chance[2 * node]) / 2),
  };
  const scored = (['observe', 'or', 'and'] as const).flatMap((kind) => {
    const allowed = kind === 'observe' ? problem.canObserve : problem.canControl;
    const taken = new Set(
      trial.points.filter((point) => (point.kind === 'observe') === (kind === 'observe')).map(({ node }) => node),
    );
    const hopeful: { node: number; gain: number }[] = [];
    for (let node = 0; node < allowed.length; node++) {
      const gain = allowed[node] ? gains[kind](nodeMap[node]) : 0;
      if (gain > 0.05 && !taken.has(node)) hopeful.push({ node, gain });
    }
    // Equal gains mark a chain of buffers, where one site is as good as the next.
    return hopeful
      .sort((a, b) => b.gain - a.gain)
      .filter(({ gain }, rank) => rank === 0 || gain < hopeful[rank - 1].gain * (1 - 1e-9))
      .slice(0, SHORTLIST)
      .map(({ node }) => ({
        point: { kind, node },
        change: costChange(cost, { kind, node: nodeMap[node] }, THRESHOLD),
      }));
  });
  return scored
    .filter(({ change }) => change < 0)
    .sort((a, b) => a.change - b.change)
    .map(({ point }) => point);
}
