import { z } from 'zod';
import { escapeChance } from '../../../engines/analysis/penalties.js';
import type { RunContext } from '../../../support/run-context.js';
import { type Batcher, searchBatches } from '../for-atpg/batches.js';
import { type Aim, blameAims, CLASHES, Estimates } from '../for-atpg/estimates.js';
import { keepEveryTest } from '../for-atpg/lost-tests.js';
import { CHOOSING, type PointMethod, type PointProblem, type Tester } from '../method.js';
import type { Point } from '../point.js';
import { atpgSearchOptions } from '../search/options.js';
import { freeSites } from '../taps.js';
import { COST_COUNT, type Cost, costForStage, costOf, Measures, numberedCost } from './costs.js';
import { splitRegions } from './regions.js';

const options = {
  ...atpgSearchOptions,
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
/** Of the ranking by COP and of that by the other measures, so many sites get the exact cost. */
const EXACTLY_COSTED = 6;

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
  for (let cost = chosen; points.length < maxPoints; ) {
    progress?.(CHOOSING, points.length, maxPoints);
    const measures = new Measures(circuit, points);
    if (!cost || (!chosen && points.length % POINTS_IN_A_STAGE === 0)) cost = costForStage(measures, faults);
    const { canControl } = freeSites(problem, points);
    // A cut frees the tests of what lies before it from the demands of what lies behind.
    const relief = (node: number): number =>
      [0, 1].reduce((sum, stuck) => {
        const { essential, total, control, observe } = measures.needs(2 * node + stuck);
        return sum + (cost?.counts ? essential * (total - essential + 1) : control * observe);
      }, 0);
    const others = cost.counts || cost.scoap ? [...canControl.keys()].filter((node) => canControl[node]) : [];
    const shortlist: Point[] = [
      ...new Estimates(problem, faults, points, aimOf(cost, measures)).ranked(points, ['cut']).slice(0, EXACTLY_COSTED),
      ...others
        .map((node) => ({ node, relief: relief(node) }))
        .sort((a, b) => b.relief - a.relief)
        .slice(0, EXACTLY_COSTED)
        .map(({ node }) => ({ kind: 'cut' as const, node })),
    ];
    let best: { point?: Point; sum: number } = { sum: measures.sum(cost, faults) };
    for (const point of shortlist.filter((cut) => timing?.fits([...points, cut]) ?? true)) {
      const sum = new Measures(circuit, [...points, point]).sum(cost, faults);
      if (sum < best.sum) best = { point, sum };
    }
    if (!best.point) break;
    points.push(best.point);
  }
  return points;
}

function batchers(problem: PointProblem): Batcher[] {
  const { faults } = problem.tester as Tester;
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
  return aims.map(
    (aim) => (points, count, blame) =>
      new Estimates(problem, faults, points, aim(points, blame)).extend(points, ['cut'], count),
  );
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
