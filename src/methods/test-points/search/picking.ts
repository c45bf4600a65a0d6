import type { Random } from '../../../support/random.js';
import type { Point } from '../point.js';
import type { Proposal, Proposer } from './proposer.js';
import type { Trial } from './trials.js';

/** A batch ends at a point with this share of its first one's gain, or once it should have met the target. */
const WEAKEST_IN_BATCH = 0.1;
const COST_PER_MISS = 3;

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
  const queue = proposer.propose(current, Math.max(1, size / 4)).flat();
  const added: Point[] = [];
  const fresh = new Set<Proposal>(queue.map(({ proposal }) => proposal));
  let first = 0;
  let wanted = COST_PER_MISS * missesToCure;
  while (added.length < size && queue.length > 0 && wanted > 0) {
    const top = queue.reduce((a, b) => (b.gain > a.gain ? b : a));
    if (top.gain <= first * WEAKEST_IN_BATCH) break;
    if (!fresh.has(top.proposal)) {
      top.gain = top.proposal.gain();
      fresh.add(top.proposal);
      continue;
    }
    const point = admit(top.proposal.point, added);
    if (point) {
      top.proposal.accept();
      added.push(point);
      first ||= top.gain;
      wanted -= top.gain;
      fresh.clear();
    }
    top.gain = 0;
  }
  return added;
}
