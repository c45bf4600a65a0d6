import { SINGLE_THREAD } from '../../../support/run-context.js';
import type { GeneratorProblem } from '../../generators/method.js';
import { searchFreeRun } from '../../generators/search/free-run.js';
import { Workbench } from '../../generators/search/workbench.js';
import { fromHex } from '../../generators/sources/polynomial.js';
import type { PointChoice } from '../method.js';
import { choiceOf, type Trial, type Trials } from '../search/trials.js';

/** Another start is not expected to make a fault with this many hits escape. */
const SAFE_HITS = 16;
const MOST_EFFORT = 0.5;
/** At effort 1, in gate evaluations: finding cubes and solving for them, which the engine does not count. */
const SOLVING_WORK = 7e7;

/** A solved start cures about so many rows, and gambles away those that the present one detects by luck. */
const WITHIN_REACH = { missed: 12, lucky: 14 };
const LUCKY_HITS = 3;

/** `isStuck` relaxes the bound on luck. */
export function isWithinReachOfStart({ problem, watched }: Trials, { hits, misses }: Trial, isStuck: boolean): boolean {
  if (!problem.loading || problem.kept.length > 0 || misses - problem.allowedMisses > WITHIN_REACH.missed) return false;
  const scarce = new Set(watched.filter((_, at) => hits[at] < LUCKY_HITS).map((target) => problem.targets.row[target]));
  return scarce.size - misses <= WITHIN_REACH.lucky * (isStuck ? 3 : 1);
}

/** The same points with a first state of the source that is solved to hold tests for the hardest faults, in about `work`. */
export function solveStart(trials: Trials, from: Trial, seed: number, work: number): PointChoice | undefined {
  const { problem, watched } = trials;
  const choice = choiceOf(from);
  const loading = problem.loading?.(choice);
  if (!loading) return undefined;
  const hits = new Map(watched.map((target, at) => [target, from.hits[at]]));
  const hitsOf = (target: number): number => hits.get(target) as number;
  const hardest = trials
    .byRow(watched.filter((target) => hitsOf(target) < SAFE_HITS))
    .map((row) => row.reduce((a, b) => (hitsOf(b) < hitsOf(a) ? b : a)));
  const { circuit, faults, within } = trials.extract(choice.points, hardest);
  const part: GeneratorProblem = {
    ...loading,
    circuit,
    faults,
    cells: loading.cells.filter((_, input) => within[problem.circuit.inputs[input]]),
    patterns: from.stimulus.count,
    allowedMisses: problem.allowedMisses,
    seed,
    source: () => loading.source,
    isSeedFixed: false,
  };
  const effort = Math.min(MOST_EFFORT, work / SOLVING_WORK);
  return Workbench.use(part, effort, SINGLE_THREAD, (bench) => {
    const source = searchFreeRun(bench, part.patterns, 1);
    trials.work += bench.simulator.work + effort * SOLVING_WORK;
    return source.seed === loading.source.seed ? undefined : { ...choice, start: fromHex(source.seed) };
  });
}
