import { z } from 'zod';
import { lineCount } from '../../../design/netlist/circuit.js';
import { cached } from '../../../support/collections.js';
import { type Batcher, searchBatches } from '../for-atpg/batches.js';
import { blameAims, Estimates } from '../for-atpg/estimates.js';
import { keepEveryTest } from '../for-atpg/lost-tests.js';
import type { PointMethod, PointProblem, Tester } from '../method.js';
import { controls, edgesOf, GATE_POINTS, type Point } from '../point.js';
import { atpgSearchOptions } from '../search/options.js';
import { measureDemands } from './demands.js';
import { DriverSearch } from './drivers.js';
import { insertAtConflicts } from './insert.js';
import { ConflictMetrics } from './metrics.js';
import { pointsOnPaths } from './paths.js';

const options = {
  ...atpgSearchOptions,
  pointsPerPath: z.int().min(0).default(5).describe('The most control points on one path.'),
  controlShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.5)
    .describe('The largest share of the points that are control points.'),
};

/** After so many drivers that each cost a fault its test, a point gets a cell of its own. */
const MOST_DRIVERS_TRIED = 6;

function metricsFor(
  { circuit }: PointProblem,
  blame: Float64Array,
  blocksStems: boolean,
  measured?: Float64Array,
): ConflictMetrics {
  const weights = Float64Array.from({ length: lineCount(circuit) }, (_, line) => blame[2 * line] + blame[2 * line + 1]);
  return new ConflictMetrics(circuit, weights, measured, blocksStems);
}

function withFunctionalDrivers(problem: PointProblem, chosen: readonly Point[], search: DriverSearch): Point[] {
  const refused = new Map<number, Set<number>>();
  const dedicated = ({ driver: _, ...point }: Point): Point => point;
  const withNext = (point: Point, others: readonly Point[]): Point => {
    const tried = cached(refused, point.node, () => new Set<number>());
    const driver = tried.size < MOST_DRIVERS_TRIED ? search.best(dedicated(point), others, tried) : undefined;
    if (driver) tried.add(driver.node);
    return driver ? { ...point, driver } : dedicated(point);
  };
  const points = [...chosen];
  for (let slot = problem.kept.length; slot < points.length; slot++) {
    if (controls(points[slot])) points[slot] = withNext(points[slot], points.toSpliced(slot, 1));
  }
  return keepEveryTest(problem.tester as Tester, points, problem.kept.length, dedicated, withNext);
}

/** Acero et al., 2017: control points on the branches where tests want opposite values, with observation points. */
export const conflict: PointMethod<typeof options> = {
  options,
  aim: 'atpg',
  select(problem, { search, effort, pointsPerPath, controlShare }, context) {
    const { circuit, kept, maxPoints, seed } = problem;
    const { faults } = problem.tester as Tester;
    const everyFault = new Float64Array(2 * lineCount(circuit));
    for (const fault of faults) everyFault[fault] = 1;
    const batcher =
      (share: number, aim: number, isMeasured: boolean): Batcher =>
      (points, count, blame) => {
        const controlling = Math.floor(count * share);
        const measured = isMeasured && controlling > 0 ? measureDemands(circuit, points, blame) : undefined;
        const controlled =
          controlling > 0
            ? insertAtConflicts(
                problem,
                metricsFor(problem, blame, search === 'paper', measured),
                points,
                controlling,
                pointsPerPath,
              )
            : points;
        const rest = points.length + count - controlled.length;
        return new Estimates(problem, faults, controlled, blameAims(blame)[aim]).extend(controlled, ['observe'], rest);
      };
    const byCop =
      (aim: number): Batcher =>
      (points, count, blame) => {
        const admits = (point: Point, others: readonly Point[]): boolean => {
          if (!controls(point)) return true;
          if (others.filter(controls).length >= Math.floor(controlShare * (points.length + count))) return false;
          const onPath = pointsOnPaths(circuit, others);
          return edgesOf(circuit, point).every((edge) => onPath[edge] < pointsPerPath);
        };
        return new Estimates(problem, faults, points, blameAims(blame)[aim]).extend(points, GATE_POINTS, count, admits);
      };
    const points =
      search === 'paper'
        ? batcher(controlShare, 0, false)(kept, maxPoints - kept.length, everyFault)
        : searchBatches(
            problem,
            [byCop(0), batcher(controlShare, 0, true), byCop(1), batcher(0, 0, false)],
            effort,
            context,
          );
    if (!problem.drivers?.length || !points.slice(kept.length).some(controls)) return { points, seed };
    const drivers = new DriverSearch(
      problem,
      metricsFor(problem, everyFault, search === 'paper').update(points),
      search === 'refined',
    );
    return { points: withFunctionalDrivers(problem, points, drivers), seed };
  },
};
