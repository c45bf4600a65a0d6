import type { RunContext } from '../../support/run-context.js';
import type { PointChoice, PointProblem } from './method.js';
import { POINT_METHODS } from './methods.js';
import { searchSeeds } from './search/seeds.js';
import { Trials } from './search/trials.js';
import { type DriverSelection, useFunctionalDrivers } from './sharing/functional-drivers.js';
import { shareObservers } from './sharing/shared-observers.js';
import { withBranches } from './taps.js';

export interface PointSettings {
  /** A key of POINT_METHODS. */
  readonly method: string;
  /** The method's own keys. */
  readonly options: Record<string, unknown>;
  readonly drivers: 'dedicated' | 'functional';
  readonly driverSelection: DriverSelection;
  readonly observationsPerCell: number;
}

/** How often the method may add points to make up for what sharing has cost. */
const MOST_TOP_UPS = 2;
const SEED_WORK = 1e8;

export function borrowsCells({ method, drivers, observationsPerCell }: PointSettings): boolean {
  return POINT_METHODS[method].borrowsCells === true && drivers === 'functional' && observationsPerCell > 1;
}

/** Runs the method, then saves scan cells as the settings ask. */
export function choosePoints(problem: PointProblem, settings: PointSettings, context: RunContext): PointChoice {
  const { method, options, drivers, driverSelection, observationsPerCell } = settings;
  const select = (from: PointProblem): PointChoice =>
    POINT_METHODS[method].select(
      withBranches(from, options.branches !== false),
      { ...options, drivers, observationsPerCell },
      context,
    );
  if (borrowsCells(settings)) return select(problem);
  if (POINT_METHODS[method].aim === 'atpg')
    return select(drivers === 'functional' ? problem : { ...problem, drivers: [] });
  if (drivers === 'dedicated' && observationsPerCell === 1) return select(problem);

  const trials = new Trials(problem);
  const selectAndShare = ({ points: kept, seed }: PointChoice): PointChoice => {
    let choice = select({ ...problem, kept, seed });
    if (drivers === 'functional')
      choice = useFunctionalDrivers(trials, choice, kept.length, driverSelection, context, options.search === 'paper');
    return observationsPerCell > 1 ? shareObservers(trials, choice, kept.length, observationsPerCell) : choice;
  };
  const first = selectAndShare({ points: problem.kept, seed: problem.seed });
  if (options.search === 'paper' || first.points.length === problem.kept.length) return first;
  // Fewer cells mean other patterns, so the method's seed is no longer a chosen one.
  const reseed = (choice: PointChoice): { choice: PointChoice; misses: number } => {
    const start = trials.settle(choice);
    const { stimulus, misses } =
      problem.kept.length > 0
        ? start
        : searchSeeds(trials, start, trials.work + SEED_WORK, (next) => trials.settle(next));
    return { choice: { ...choice, seed: stimulus.seed }, misses };
  };
  let best = reseed(first);
  for (
    let round = 0;
    round < MOST_TOP_UPS && best.misses > problem.allowedMisses && best.choice.points.length < problem.maxPoints;
    round++
  ) {
    const next = reseed(selectAndShare(best.choice));
    if (next.misses >= best.misses) break;
    best = next;
  }
  return best.choice;
}
