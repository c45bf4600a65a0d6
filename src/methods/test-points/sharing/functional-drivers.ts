import type { RunContext } from '../../../support/run-context.js';
import type { PointChoice } from '../method.js';
import { type Driver, hasCell, type Point } from '../point.js';
import type { Trials } from '../search/trials.js';
import { type DriverCandidates, driverCandidates } from './driver-candidates.js';

export const DRIVER_SELECTIONS = ['simulated', 'base', 'alternative'] as const;
export type DriverSelection = (typeof DRIVER_SELECTIONS)[number];

/** Of each sort of candidate. */
const MOST_CANDIDATES = 8;
/** In gate evaluations. A point's share of it ends the search for a better driver than one already found. */
const BUDGET = 4e8;

/**
 * Gives control points, from slot `first` on, a flip-flop of the design in place of their own, wherever that is proven
 * to leave every fault a test. The papers' selections take the nearest such; `simulated` takes the one that loses least.
 * With `trustsRules` they need no proof for a driver that meets the two rules of the base method, as in the paper.
 */
export function useFunctionalDrivers(
  trials: Trials,
  choice: PointChoice,
  first: number,
  selection: DriverSelection,
  { progress }: RunContext,
  trustsRules = false,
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
    const busy = new Set(points.map(({ driver }) => driver?.node));
    const unbound = (problem.unboundDrivers ?? []).filter((node) => !busy.has(node));
    const lists = driverCandidates(frame, point, problem.drivers ?? [], MOST_CANDIDATES, unbound);
    const candidates = inOrder(lists, selection).map((driver) => points.with(slot, { ...point, driver }));
    const affected = trials.influencedBy([point]);
    const missesOf = (slots: readonly Point[]): { slots: readonly Point[]; missed: number[]; rows: number } => {
      const missed = trials.escapingUnder(slots, stimulus, affected);
      return { slots, missed, rows: trials.byRow(missed).length };
    };
    const dedicated = selection === 'simulated' ? missesOf(points).rows : Number.POSITIVE_INFINITY;
    const limit = trials.work + BUDGET / (points.length - first);
    const tried: ReturnType<typeof missesOf>[] = [];
    while (candidates.length + tried.length > 0) {
      while (candidates.length > 0 && (tried.length === 0 || (tried[0].rows > dedicated && trials.work < limit))) {
        const slots = candidates.shift() as Point[];
        if (problem.timing?.fits(slots) ?? true) tried.push(missesOf(slots));
        tried.sort((a, b) => a.rows - b.rows);
      }
      const best = tried.shift();
      if (!best) continue;
      const isTrusted =
        trustsRules && selection !== 'simulated' && lists.base.includes(best.slots[slot].driver as Driver);
      if (!isTrusted && !keepsEveryTest(trials, points, best.slots, best.missed)) continue;
      points[slot] = best.slots[slot];
      break;
    }
  }
  return { ...choice, points };
}

function inOrder({ base, relaxed, additional, distant }: DriverCandidates, selection: DriverSelection): Driver[] {
  if (selection === 'base') return base;
  if (selection === 'alternative') return [...base, ...relaxed, ...additional];
  const ranked = [base, distant, additional, relaxed].flatMap((list) => list.map((driver, rank) => ({ driver, rank })));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ driver }) => driver);
}

/** A detected fault has a test, so only the `missed` ones need the ATPG. Those that had none before are excused. */
function keepsEveryTest(
  trials: Trials,
  before: readonly Point[],
  after: readonly Point[],
  missed: readonly number[],
): boolean {
  const hasTest = trials.prover(after, missed);
  let hadTest: typeof hasTest | undefined;
  return missed.every((_, at) => {
    if (hasTest(at)) return true;
    hadTest ??= trials.prover(before, missed);
    return !hadTest(at);
  });
}
