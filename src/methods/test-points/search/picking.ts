import type { Random } from '../../../support/random.js';
import type { Point } from '../point.js';
import type { Proposer } from './proposer.js';
import type { Trial } from './trials.js';

/** A batch ends at a point with this share of its first one's gain, or once it should have met the target. */
const WEAKEST_IN_BATCH = 0.1;
const COST_PER_MISS = 3;

interface Ranked {
  readonly gain: number;
  readonly rank: number;
}

/** The points worth simulating, best first. Every sort gets a hearing, since their estimates err in different ways. */
export function shortlist(
  proposer: Proposer,
  from: Trial,
  allows?: (point: Point) => boolean,
  chance?: Random,
): Point[] {
  return proposer
    .propose(from)
    .flatMap((list) =>
      list
        .filter(({ proposal }) => allows?.(proposal.point) ?? true)
        .map(({ proposal, gain }, rank) => ({
          point: proposal.point,
          merit: (gain / (1 + rank) ** 0.5) * (chance ? 0.2 + chance.fraction() ** 2 : 1),
        })),
    )
    .sort((a, b) => b.merit - a.merit)
    .map(({ point }) => point);
}

const byPromise = (a: Ranked, b: Ranked): number => a.gain - b.gain || b.rank - a.rank;

function placeFor(entry: Ranked, sorted: readonly Ranked[]): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (byPromise(sorted[middle], entry) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Greedy on the estimates, each renewed for the points before it, so that two points never count one cure twice.
 * `admit` gives the point as it is to be added, or refuses it.
 */
export function chooseBatch(
  proposer: Proposer,
  current: Trial,
  size: number,
  missesToCure: number,
  admit: (point: Point, added: readonly Point[]) => Point | undefined,
): Point[] {
  // The best stands last.
  const queue = proposer
    .propose(current, Math.max(1, size / 4))
    .flat()
    .map((entry, rank) => ({ ...entry, rank, addedBefore: 0 }))
    .sort(byPromise);
  const added: Point[] = [];
  let first = 0;
  let wanted = COST_PER_MISS * missesToCure;
  while (added.length < size && queue.length > 0 && wanted > 0) {
    const top = queue.pop() as (typeof queue)[number];
    if (top.gain <= first * WEAKEST_IN_BATCH) break;
    if (top.addedBefore < added.length) {
      top.gain = top.proposal.gain();
      top.addedBefore = added.length;
      queue.splice(placeFor(top, queue), 0, top);
      continue;
    }
    const point = admit(top.proposal.point, added);
    if (point) {
      top.proposal.accept();
      added.push(point);
      first ||= top.gain;
      wanted -= top.gain;
    }
  }
  return added;
}
