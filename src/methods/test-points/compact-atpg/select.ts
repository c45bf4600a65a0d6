import { z } from 'zod';
import { escapeChance } from '../../../engines/analysis/penalties.js';
import type { RunContext } from '../../../support/run-context.js';
import { type Batcher, searchBatches } from '../for-atpg/batches.js';
import { type Aim, blameAims, CLASHES, Estimates } from '../for-atpg/estimates.js';
import { keepEveryTest } from '../for-atpg/lost-tests.js';
import { CHOOSING, type PointMethod, type PointProblem, type Tester } from '../method.js';
import type { Point } from '../point.js';
import { bestOf, byGain, type Scored } from '../search/greedy.js';
import { atpgSearchOptions, branchesKey } from '../search/options.js';
import { everySite, freeSites, withBranches } from '../taps.js';
import { COST_COUNT, type Cost, costForStage, costOf, Measures, numberedCost } from './costs.js';
import { CutCosts } from './cut-costs.js';
import { splitRegions } from './regions.js';

const options = {
  ...atpgSearchOptions,
  branches: branchesKey(true),
  cost: z
    .union([z.literal('multi-stage'), z.int().min(1).max(COST_COUNT)])
    .default('multi-stage')
    .describe(`With search: paper, one of the ${COST_COUNT} costs by its number, or multi-stage to choose among them.`),
  largeRegion: z
    .union([z.literal('auto'), z.int().min(2)])
    .default(200)
    .describe('Fan-out-free regions with more inputs are split first; auto is three deviations above the mean.'),
  splitBy: z.enum(['size', 'test-count']).default('size').describe('What the two parts of a split region get equally.'),
};

/** The test length that the thesis assumes for compact tests. */
const PATTERNS = 256;
const POINTS_IN_A_STAGE = 5;
/** Of the cost: smaller changes are left to the gradients. */
const THRESHOLD = 1e-4;
/** So many of the best estimates are worked out exactly. */
const EXACTLY_COSTED = 4;

/** The cost as COP can follow it, with the other measures frozen. */
function aimOf(cost: Cost, measures: Measures): Aim {
  const penalty = cost.cop ?? CLASHES;
  return {
    penalty,
    weight: (fault, detection) => costOf(cost, measures.needs(fault)) / (penalty.value(detection) + 1e-100),
  };
}

function byThePaper(
  problem: PointProblem,
  start: Point[],
  chosen: Cost | undefined,
  { progress }: RunContext,
): Point[] {
  const { circuit, maxPoints, timing } = problem;
  const { faults } = problem.tester as Tester;
  const points = [...start];
  let costs: CutCosts | undefined;
  while (points.length < maxPoints) {
    progress?.(CHOOSING, points.length, maxPoints);
    if (!costs || (!chosen && points.length % POINTS_IN_A_STAGE === 0))
      costs = new CutCosts(circuit, chosen ?? costForStage(new Measures(circuit, points), faults), faults, points);
    const present = costs;
    const scored = (point: Point, threshold: number): Scored => ({
      point,
      gain: present.gain(point, threshold) - present.ownCost(point),
    });
    const estimates = Array.from(everySite(problem, freeSites(problem, points), 'cut'), (cut) =>
      scored(cut, THRESHOLD),
    );
    const finalists: Scored[] = [];
    for (const { point } of estimates.filter(({ gain }) => gain > 0).sort(byGain)) {
      if ((timing?.fits([...points, point]) ?? true) && finalists.push(scored(point, 0)) === EXACTLY_COSTED) break;
    }
    const best = bestOf(finalists);
    if (best.length === 0) break;
    points.push(...best);
    costs.add(best);
  }
  return points;
}

function batchers(problem: PointProblem): Batcher[] {
  const { faults, hasTwoFrames } = problem.tester as Tester;
  const measured = (costFor: (measures: Measures) => Cost) => (points: readonly Point[]) => {
    const measures = new Measures(problem.circuit, points);
    return aimOf(costFor(measures), measures);
  };
  const aims: ((points: readonly Point[], blame: Float64Array) => Aim)[] = [
    (_, blame) => blameAims(blame)[0],
    (_, blame) => blameAims(blame)[1],
    measured((measures) => costForStage(measures, faults)),
    () => ({ penalty: escapeChance(PATTERNS / 4), weight: () => 1 }),
    measured(() => numberedCost(4, PATTERNS)),
  ];
  const batcher =
    (sites: PointProblem, aim: (typeof aims)[number]): Batcher =>
    (points, count, blame) =>
      new Estimates(sites, faults, points, aim(points, blame)).extend(points, ['cut'], count);
  // A cut on a stem frees all its branches from each other's demands, which COP cannot see, so most offers keep to stems.
  // Under two time frames it also takes the launch from all of them.
  const onBranches = hasTwoFrames ? aims : aims.slice(0, 1);
  return [
    ...aims.map((aim) => batcher(withBranches(problem, false), aim)),
    ...onBranches.map((aim) => batcher(problem, aim)),
  ];
}

/** Geuzebroek, 2003, chapters 5 and 6: transparent scan flip-flops that shorten a compact test set. */
export const compactAtpg: PointMethod<typeof options> = {
  options,
  aim: 'atpg',
  select(problem, { search, effort, cost, largeRegion, splitBy }, context) {
    const tester = problem.tester as Tester;
    const split = splitRegions(problem, largeRegion, splitBy);
    const points =
      search === 'paper'
        ? byThePaper(problem, split, cost === 'multi-stage' ? undefined : numberedCost(cost, PATTERNS), context)
        : searchBatches({ ...problem, kept: split }, batchers(problem), effort, context);
    // In a second time frame a cut gives what it captured in the first, which some test may not survive.
    const observing = ({ node }: Point): Point => ({ kind: 'observe', node });
    const safe = tester.hasTwoFrames
      ? keepEveryTest(tester, points, problem.kept.length, observing, observing)
      : points;
    return { points: safe.filter(({ kind, node }) => kind === 'cut' || problem.canObserve[node]), seed: problem.seed };
  },
};
