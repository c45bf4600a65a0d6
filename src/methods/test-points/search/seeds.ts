import type { PointChoice } from '../method.js';
import { pointsIn } from './stimulus.js';
import { SAFE_HITS, type Trial, type Trials } from './trials.js';

const MOST_SEEDS = 300;

/** The same points with the best seed found before the work reaches `limit`. `confirm` simulates a promising one in full. */
export function searchSeeds(
  trials: Trials,
  from: Trial,
  limit: number,
  confirm: (choice: PointChoice) => Trial,
): Trial {
  const points = pointsIn(from.slots);
  const risky = trials.watched.filter((_, at) => from.hits[at] < SAFE_HITS);
  let best = from;
  for (let step = 1; step <= MOST_SEEDS && best.misses > trials.problem.allowedMisses && trials.work < limit; step++) {
    const choice = { points, seed: from.stimulus.seed + step };
    if (trials.byRow(trials.escaping(choice, risky)).length >= best.misses) continue;
    const trial = confirm(choice);
    if (trial.misses < best.misses) best = trial;
  }
  return best;
}
