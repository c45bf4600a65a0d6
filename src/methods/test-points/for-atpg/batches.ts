import type { RunContext } from '../../../support/run-context.js';
import { CHOOSING, type PointProblem, type Tester } from '../method.js';
import type { Point } from '../point.js';
import { Drafts } from './drafts.js';

/** One way to add `count` points, given the blame for the patterns so far. */
export type Batcher = (points: readonly Point[], count: number, blame: Float64Array) => readonly Point[];

/** In nodes times patterns of the drafts. */
const BUDGET = 6e7;
const [FEWEST_BATCHES, MOST_BATCHES] = [4, 10];
/** Of the blame, this share comes from the earlier drafts. */
const MEMORY = 0.35;

/**
 * Spends the budget of points in batches. Each batcher makes an offer, and the one that the ATPG needs fewest patterns
 * for is taken. Where drafts are dear, the last winner meets one challenger, or none.
 */
export function searchBatches(
  problem: PointProblem,
  batchers: readonly Batcher[],
  effort: number,
  { progress }: RunContext,
): readonly Point[] {
  const { kept, maxPoints } = problem;
  if (kept.length >= maxPoints) return kept;
  const drafts = new Drafts(problem, problem.tester as Tester);
  drafts.resample(kept);
  let best = drafts.of(kept);
  let { blame } = best;
  // Drafts get shorter as points are added.
  const affordable = (effort * BUDGET) / (0.6 * drafts.work + 1);
  const batches = Math.max(FEWEST_BATCHES, Math.min(MOST_BATCHES, Math.floor(affordable / batchers.length)));
  const offers = Math.max(1, Math.floor(affordable / batches));
  let queue = [...batchers];
  for (let batch = 0; batch < batches; batch++) {
    const { points } = best;
    progress?.(CHOOSING, points.length, maxPoints);
    const count = Math.ceil((maxPoints - points.length) / (batches - batch));
    if (count === 0) break;
    const tried: Batcher[] = [];
    const made: { batcher: Batcher; offer: readonly Point[] }[] = [];
    for (const batcher of queue) {
      if (made.length === offers) break;
      tried.push(batcher);
      const offer = batcher(points, count, blame);
      if (offer.length > points.length) made.push({ batcher, offer });
    }
    // A last batch with no rival leaves a draft nothing to tell.
    if (made.length === 1 && batch === batches - 1) {
      best = { ...best, points: made[0].offer };
      break;
    }
    drafts.resample(points);
    const [winner] = made
      .map(({ batcher, offer }) => ({ batcher, draft: drafts.of(offer) }))
      .sort((a, b) => a.draft.patterns - b.draft.patterns);
    queue = [...new Set([...(winner ? [winner.batcher] : []), ...queue.slice(tried.length), ...tried])];
    best = winner?.draft ?? best;
    blame = blame.map((share, fault) => MEMORY * share + (1 - MEMORY) * best.blame[fault]);
  }
  progress?.(CHOOSING, maxPoints, maxPoints);
  return best.points;
}
