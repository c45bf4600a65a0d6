import { indices } from '../../../support/collections.js';
import type { Workbench } from '../search/workbench.js';
import { ListGrader } from './grader.js';
import type { Built, Draft } from './store.js';
import { ListThinner } from './thin.js';

const FEW_SUBSETS = [1, 2, 4];
/** At normal effort. */
const SWEEPS = 30;

/** Adds lists to the identity until no fault is left, a list detects none, or there are `most`. Each climbs from the best of many. */
function climbLists(bench: Workbench, subsets: Draft['subsets'], chains: number, most: number): Built {
  const { random, problem } = bench;
  const grader = new ListGrader(bench, subsets);
  const lists: Draft['lists'][number][] = [indices(chains)];
  let left = grader.missed(lists, bench.targets);
  while (left.faults.length > problem.allowedMisses && lists.length < most) {
    const drawn = indices(grader.batch).map(() => lists[0].map(() => random.below(chains)));
    const counts = grader.counts(drawn, left);
    const list = grader.climb(drawn[counts.indexOf(Math.max(...counts))], left);
    const before = left.faults.length;
    left = grader.missed([list], left);
    if (left.faults.length === before) break;
    lists.push(list);
  }
  return { subsets, lists, left: left.faults.filter((fault) => bench.test(fault)) };
}

/** A few subsets and as few lists as meet the target, or undefined if the faults resist that. */
export function fewSubsets(bench: Workbench, chains: number, length: number): Built | undefined {
  for (const count of FEW_SUBSETS) {
    // Random vectors give the lists more choice than those of a test do.
    const subsets = indices(count).map(() =>
      Uint8Array.from({ length: chains * length }, () => bench.random.word() & 1),
    );
    const draft = climbLists(bench, subsets, chains, Math.ceil((2 * bench.problem.patterns) / count));
    if (bench.shortfall({ missed: draft.left }) === 0)
      return new ListThinner(bench, draft).thin(Math.ceil(bench.effort * SWEEPS));
  }
  return undefined;
}
