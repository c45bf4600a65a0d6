import type { Point, PointChoice, PointProblem } from '../../methods/test-points/method.js';
import { isLarge } from '../../methods/test-points/search/large.js';
import { Trials } from '../../methods/test-points/search/trials.js';
import type { Kept } from '../regenerate/kept.js';
import { addGenerator } from './generator-step.js';
import type { Graded, Planner } from './planner.js';
import type { PointStep } from './point-step.js';

/** Where kept hardware falls short, tries ever larger changes to it, and stops at the first that is good enough. */
export async function amend(
  planner: Planner,
  points: PointStep,
  choice: PointChoice,
  first: Graded,
  kept: Kept,
): Promise<Graded> {
  const leeway = kept.leeway?.(choice.points.length);
  if (!leeway) return first;
  const { wanted, amendsGeneratorFirst, replaceable } = leeway;
  const generator = kept.generator && { ...kept.generator, isFinal: false };
  const attempts = [
    async () => amendsGeneratorFirst && choice,
    () => points.search(choice),
    async () => replaceable > 0 && points.search(withoutWeakest(await points.problem(choice), replaceable)),
  ];
  let best = first;
  for (const attempt of attempts) {
    const changed = best.efficiency < wanted && (await attempt());
    const next = changed && (await planner.grade(await addGenerator(planner, changed, generator)));
    if (next && next.efficiency > best.efficiency) best = next;
  }
  return best;
}

/** Frees the budget of the kept points whose loss costs least. Those that lead a shared cell stay. */
function withoutWeakest(problem: PointProblem, count: number): PointChoice {
  const { kept, seed, start } = problem;
  const trials = new Trials(problem);
  // A large design has no time for a simulation a point. There the last ones go, which gained least.
  const missesWithout = (point: Point): number =>
    isLarge(problem)
      ? -kept.indexOf(point)
      : trials.settle({ points: kept.filter((other) => other !== point), seed, start }).misses;
  const losses = kept
    .filter(({ node }) => !kept.some(({ sharesWith }) => sharesWith === node))
    .map((point) => ({ point, misses: missesWithout(point) }));
  const weakest = losses.sort((a, b) => a.misses - b.misses).slice(0, count);
  return { points: kept.filter((point) => !weakest.some((loss) => loss.point === point)), seed, start };
}
