// What the searches that swap points have in common.
import type { Random } from '../../../support/random.js';
import type { PointProblem } from '../method.js';

/** At effort 1, in gate evaluations. */
export interface Budget {
  readonly perNodeAndPattern: number;
  readonly least?: number;
  readonly most: number;
}

/** With points from an earlier run, a search is meant to be quick. */
const SHARE_WITH_KEPT = 0.1;
/** A step that raises the cost by this share passes about one time in three. */
const TEMPERATURE = 0.1;

export function allowedWork(
  { circuit, kept }: PointProblem,
  patterns: number,
  { perNodeAndPattern, least = 0, most }: Budget,
  effort: number,
): number {
  const usual = Math.max(least, Math.min(most, perNodeAndPattern * circuit.size * patterns));
  return usual * effort * (kept.length > 0 ? SHARE_WITH_KEPT : 1);
}

/** Draws the rise in cost that the next step may make, given the lowest cost so far and the number of points. */
export function drawTolerance(random: Random, lowest: number, points: number): number {
  return (TEMPERATURE * (lowest + 1) * -Math.log(random.fraction())) / Math.max(1, points / 10);
}
