import { sharedCones } from '../../../engines/analysis/cones.js';
import type { PointChoice } from '../method.js';
import type { Point } from '../point.js';
import type { Trials } from '../search/trials.js';

/** With more rows missed than this, no generator will be asked to finish. */
const MOST_PROVEN = 2000;

/**
 * A driver that is also needed for something else can leave a fault no test at all. This takes out the points that do
 * so to a missed fault, which a generator could otherwise still detect.
 */
export function keepTests(trials: Trials, choice: PointChoice): PointChoice {
  const { kept, circuit } = trials.problem;
  let { points } = choice;
  for (let count = -1; count !== points.length; ) {
    count = points.length;
    const missed = trials.byRow(trials.escaping({ ...choice, points })).map(([target]) => target);
    if (missed.length > MOST_PROVEN) break;
    const [hasTest, hadTest] = [points, kept].map((some) => trials.prover(some, missed));
    for (const target of missed.filter((_, at) => !hasTest(at) && hadTest(at))) {
      const isTestable = (some: readonly Point[]): boolean => trials.prover(some, [target])(0);
      if (isTestable(points)) continue;
      const near = sharedCones(circuit, [trials.nodeOf(target)]);
      const suspects = points
        .slice(kept.length)
        .filter(({ node }) => near[node])
        .reverse();
      const without = (some: readonly Point[]): Point[] => points.filter((point) => !some.includes(point));
      const culprit = suspects.find((point) => isTestable(without([point])));
      points = without(culprit ? [culprit] : suspects);
    }
  }
  return { ...choice, points };
}
