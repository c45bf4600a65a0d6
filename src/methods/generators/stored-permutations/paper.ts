import { draftTests } from '../../../engines/atpg/compact-tests.js';
import { indices } from '../../../support/collections.js';
import type { Random } from '../../../support/random.js';
import type { FaultList, Workbench } from '../search/workbench.js';
import { type List, ListGrader } from './grader.js';
import { type Built, MOST_SUBSETS, shuffled } from './store.js';

/** The paper's w at normal effort: drawing ends once so many permutations in a row have detected nothing. */
const MOST_IDLE_DRAWS = 15_000;
/** The paper's M: improving ends after so many iterations in a row that remove no list. */
const MOST_IDLE_ITERATIONS = 4;
const SORTINGS = 3;

/** A list, and the faults that it is the first to detect. */
interface Rated {
  readonly list: List;
  readonly detected: number;
}

/** The lists after the identity that are needed, best first, for the faults that the identity misses. */
function pruned(grader: ListGrader, start: readonly List[], faults: FaultList, random: Random): Rated[] {
  let rated = start.map((list): Rated => ({ list, detected: 0 }));
  for (const order of [
    (all: Rated[]) => all,
    (all: Rated[]) => shuffled(all, random),
    (all: Rated[]) => all.reverse(),
  ]) {
    rated = order(rated);
    for (let sorting = 0; sorting <= SORTINGS; sorting++) {
      const lists = rated.map(({ list }) => list);
      const counts = lists.map(() => 0);
      for (const first of grader.firstDetections(lists, faults)) if (first >= 0) counts[first]++;
      rated = lists
        .map((list, index) => ({ list, detected: counts[index] }))
        .filter(({ detected }) => detected > 0)
        .sort((a, b) => b.detected - a.detected);
    }
  }
  return rated;
}

/** Random permutations, of which those are kept that detect a fault. */
function drawUseful(bench: Workbench, grader: ListGrader, chains: number, faults: FaultList): List[] {
  const kept: List[] = [];
  for (let left = faults, idle = 0; left.faults.length > 0 && idle < bench.effort * MOST_IDLE_DRAWS; ) {
    const drawn = indices(grader.batch).map(() => shuffled(indices(chains), bench.random));
    const first = grader.firstDetections(drawn, left);
    const useful = [...new Set(first)].filter((index) => index >= 0).sort((a, b) => a - b);
    kept.push(...useful.map((index) => drawn[index]));
    idle = useful.length > 0 ? drawn.length - 1 - useful[useful.length - 1] : idle + drawn.length;
    if (useful.length > 0) left = bench.list(left.faults.filter((_, index) => first[index] < 0));
  }
  return kept;
}

/** Of an ATPG test set for the faults, the test that detects the most of them. */
function nextSubset(bench: Workbench, faults: FaultList, identity: List, length: number): Uint8Array {
  const { circuit, cells } = bench.problem;
  let best = { subset: new Uint8Array(identity.length * length), detected: 0 };
  for (const test of draftTests(circuit, faults.set)) {
    const subset = new Uint8Array(best.subset.length);
    for (const [input, { chain, depth }] of cells.entries()) subset[chain * length + depth] = test[input];
    const [detected] = new ListGrader(bench, [subset]).counts([identity], faults);
    if (detected > best.detected) best = { subset, detected };
  }
  return best.subset;
}

/** The paper's build stage: each new subset brings newly drawn lists, which compete with those of the last. */
export function buildAsPaper(bench: Workbench, chains: number, length: number): Built {
  const { patterns, allowedMisses } = bench.problem;
  const identity = indices(chains);
  const subsets: Uint8Array[] = [];
  let rated: Rated[] = [];
  let left = bench.targets;
  do {
    bench.context.progress?.(
      'Drawing lists',
      bench.targets.faults.length - left.faults.length,
      bench.targets.faults.length,
    );
    subsets.push(nextSubset(bench, left, identity, length));
    const grader = new ListGrader(bench, subsets);
    const beyond = grader.missed([identity], bench.targets);
    const fresh = pruned(grader, drawUseful(bench, grader, chains, beyond), beyond, bench.random);
    const [strong, weak] = [true, false].map((isStrong) =>
      [fresh, rated].flatMap((own) => {
        const mean = own.reduce((sum, { detected }) => sum + detected, 0) / own.length;
        return own.filter(({ detected }) => detected >= mean === isStrong).map(({ list }) => list);
      }),
    );
    rated = pruned(grader, [...strong, ...weak], beyond, bench.random);
    const lists = rated.map(({ list }) => list);
    left = bench.list(grader.missed(lists, beyond).faults.filter((fault) => bench.test(fault)));
  } while (left.faults.length > allowedMisses && subsets.length < Math.min(MOST_SUBSETS, patterns));
  return { subsets, lists: [identity, ...rated.map(({ list }) => list)], left: left.faults };
}

/** The paper's improve stage: each list climbs on the faults that those before it leave, so that the last fall idle. */
export function improveAsPaper(bench: Workbench, start: Built): Built {
  const grader = new ListGrader(bench, start.subsets);
  const [identity, ...others] = start.lists;
  const beyond = grader.missed([identity], bench.targets);
  const missed = new Set(grader.missed(others, beyond).faults);
  const wanted = bench.list(beyond.faults.filter((fault) => !missed.has(fault)));
  let [best, lists] = [others, others];
  for (let idle = 0; idle < MOST_IDLE_ITERATIONS; ) {
    bench.context.progress?.('Improving lists', others.length - best.length, others.length);
    const climbed: List[] = [];
    // A list may lose a fault as it climbs, and then comes up again in a further pass.
    for (let left = wanted, at = 0; left.faults.length > 0; at = (at + 1) % lists.length) {
      if (grader.counts([lists[at]], left)[0] === 0) continue;
      climbed.push(grader.climb(lists[at], left));
      left = grader.missed(climbed.slice(-1), left);
    }
    lists = pruned(grader, climbed, wanted, bench.random).map(({ list }) => list);
    [best, idle] = lists.length < best.length ? [lists, 0] : [best, idle + 1];
  }
  return { ...start, lists: [identity, ...best] };
}
