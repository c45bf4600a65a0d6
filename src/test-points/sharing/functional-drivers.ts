import type { RunContext } from '../../run-context.js';
import type { PointChoice } from '../method.js';
import { type Driver, hasCell, type Point } from '../point.js';
import type { Trials } from '../search/trials.js';
import { driverCandidates } from './driver-candidates.js';

export const DRIVER_SELECTIONS = ['simulated', 'base', 'alternative'] as const;
export type DriverSelection = (typeof DRIVER_SELECTIONS)[number];

/** Of each sort of candidate. */
const MOST_CANDIDATES = 8;
/** In gate evaluations. A point's share of it ends the search for a better driver than one already found. */
const BUDGET = 4e8;

/**
 * Gives control points, from slot `first` on, a flip-flop of the design in place of their own, wherever that is proven
 * to leave every fault a test. The papers' selections take the nearest such; `simulated` takes the one that loses least.
 */
export function useFunctionalDrivers(
  trials: Trials,
  choice: PointChoice,
  first: number,
  selection: DriverSelection,
  { progress }: RunContext,
): PointChoice {
  const { problem } = trials;
  const { feedback: _, ...frame } = problem.circuit;
  const points = [...choice.points];
  const stimulus = trials.stimulusFor(choice);
  // Going backwards leaves the points that are still to come their patterns.
  for (let slot = points.length - 1; slot >= first; slot--) {
    const point = points[slot];
    progress?.('Choosing drivers', points.length - slot, points.length - first);
    if ((point.kind !== 'and' && point.kind !== 'or') || !hasCell(point)) continue;
    const { base, relaxed, additional } = driverCandidates(frame, point.node, problem.drivers ?? [], MOST_CANDIDATES);
    const mixed = [base, additional, relaxed]
      .flatMap((list) => list.map((driver, rank) => ({ driver, rank })))
      .sort((a, b) => a.rank - b.rank);
    const candidates = {
      base,
      alternative: [...base, ...relaxed, ...additional],
      simulated: mixed.map(({ driver }) => driver),
    }[selection];
    const affected = trials.influencedBy([point]);
    const drivenBy = (driver: Driver): Point[] => points.with(slot, { ...point, driver });
    const missedBefore = trials.escapingUnder(points, stimulus, affected);
    const excused = new Set(trials.withoutProvenTest(points, missedBefore));
    const limit = trials.work + BUDGET / (points.length - first);
    let best: { driver: Driver; misses: number } | undefined;
    for (const driver of candidates) {
      if (
        best &&
        (selection !== 'simulated' || best.misses <= trials.byRow(missedBefore).length || trials.work > limit)
      )
        break;
      if (problem.timing && !problem.timing.fits(drivenBy(driver))) continue;
      const missed = trials.escapingUnder(drivenBy(driver), stimulus, affected);
      const misses = trials.byRow(missed).length;
      if (best && misses >= best.misses) continue;
      const doubtful = missed.filter((target) => !excused.has(target));
      if (trials.withoutProvenTest(drivenBy(driver), doubtful, 1).length === 0) best = { driver, misses };
    }
    if (best) points[slot] = { ...point, driver: best.driver };
  }
  return { ...choice, points };
}
