import { BLOCK_PATTERNS, BLOCK_WORDS } from '../../../engines/engine/pattern-source.js';
import { listOnes } from '../../../engines/engine/planes.js';
import { indices } from '../../../support/collections.js';
import type { Workbench } from '../search/workbench.js';
import { type Built, type Draft, fillTests } from './store.js';

const CLIMBS = 6;
/** Lists are judged on a sample of the faults left. */
const MOST_JUDGED = 3000;

/** Adds lists to the identity until no fault is left or there are `most`. Each is changed while it then detects more. */
export function climbLists(bench: Workbench, subsets: Draft['subsets'], chains: number, most: number): Built {
  const { random, problem } = bench;
  const length = subsets[0].length / chains;
  const trials = Math.floor(BLOCK_PATTERNS / subsets.length);
  const block = new Int32Array(bench.inputs * BLOCK_WORDS);
  const fill = (some: Draft['lists'], planes: Int32Array): void =>
    fillTests(
      some.flatMap((list) => subsets.map((subset) => [subset, list] as const)),
      length,
      problem.cells,
      planes,
    );
  const missedBy = (list: readonly number[], faults: readonly number[]): number[] =>
    bench.missed(bench.list(faults), { count: subsets.length, fill: (_, planes) => fill([list], planes) });

  const lists = [indices(chains)];
  let left = missedBy(lists[0], bench.targets.faults);
  while (left.length > problem.allowedMisses && lists.length < most) {
    const judged = bench.list(left.filter(() => random.fraction() < MOST_JUDGED / left.length));
    /** The indices of the candidates, by falling detections. */
    const ranked = (candidates: Draft['lists']): { order: number[]; scores: Int32Array } => {
      fill(candidates, block);
      const masks = bench.detections(judged, block);
      const scores = new Int32Array(trials + 1);
      for (let at = 0; at < judged.faults.length * BLOCK_WORDS; at += BLOCK_WORDS) {
        let last = -1;
        for (const lane of listOnes(masks.subarray(at, at + BLOCK_WORDS))) {
          const candidate = Math.floor(lane / subsets.length);
          if (candidate !== last) scores[candidate]++;
          last = candidate;
        }
      }
      return { order: [...candidates.keys()].sort((a, b) => scores[b] - scores[a]), scores };
    };
    const bestOf = (candidates: number[][]): number[] => candidates[ranked(candidates).order[0]];
    let list = bestOf(Array.from({ length: trials }, () => lists[0].map(() => random.below(chains))));
    for (let climb = 0; climb < CLIMBS; climb++) {
      const changes = Array.from({ length: trials - 1 }, () => [random.below(chains), random.below(chains)]);
      const { order, scores } = ranked([...changes.map(([chain, vector]) => list.with(chain, vector)), list]);
      // Chains seldom interact, so the best changes are tried together.
      const combined = [list];
      const changed = new Set<number>();
      for (const [chain, vector] of order.filter((at) => scores[at] > scores[trials - 1]).map((at) => changes[at]))
        if (changed.size < changed.add(chain).size) combined.push(combined[combined.length - 1].with(chain, vector));
      if (combined.length > 1) list = bestOf(combined);
    }
    lists.push(list);
    left = missedBy(list, left);
    if (left.length < MOST_JUDGED) left = left.filter((fault) => bench.test(fault));
  }
  return { subsets, lists, left };
}
