import { z } from 'zod';
import { effortKey } from '../../../support/effort.js';
import type { Generator, GeneratorMethod } from '../method.js';
import { memoryOf, storageKey } from '../parts/memory.js';
import { DEALS_VECTORS, dealingCost, vectorLength } from '../parts/scan-vectors.js';
import { counterView, counterWidth } from '../registers/counters.js';
import { CubeStock } from '../search/cube-stock.js';
import { type Graded, Workbench } from '../search/workbench.js';
import { SubsetBuilder } from './build.js';
import { Improver } from './improve.js';
import { fewSubsets } from './lists.js';
import { buildAsPaper, improveAsPaper } from './paper.js';
import {
  type Built,
  type Draft,
  draftOf,
  MOST_SUBSETS,
  type Store,
  storedBits,
  storeLoader,
  storeSchema,
} from './store.js';

const options = {
  search: z
    .enum(['embedding', 'paper'])
    .optional()
    .describe('embedding fits each stored test to the lists; paper fits the lists to ATPG tests. Default: embedding.'),
  improve: z.boolean().default(true).describe('After the build stage, delete subsets and lists and edit the others.'),
  storage: storageKey,
  effort: effortKey,
};

/** The lists of one subset fit a block several times over. */
const MOST_LISTS = 256;
const STEP_BUDGET = 2.5e7;
const MOST_STEPS = 12_000;
const SLACK = 1.25;
const LIST_STEP = 1.6;
/** In a test this short it pays to make each list by simulation. */
const SHORT_TEST = 128;

function searchStore(
  bench: Workbench,
  earlier: Generator<Store> | undefined,
  { search, improve, storage }: z.output<z.ZodObject<typeof options>>,
): Graded<Store> {
  const { cells, patterns } = bench.problem;
  const source = earlier?.source ?? bench.problem.source();
  const length = vectorLength(cells);
  const stock = new CubeStock(bench);
  const builder = new SubsetBuilder(bench, stock, length);
  const testsIn = ({ subsets, lists }: Draft): number => subsets.length * lists.length;
  const graded = ({ subsets, lists }: Draft): Graded<Store> => {
    const used = subsets.slice(0, Math.ceil(patterns / lists.length));
    const data = { storage, length, subsets: used.map((bits) => bits.join('')), lists: lists.map((list) => [...list]) };
    return bench.grade({ source, patterns: Math.min(patterns, testsIn({ subsets, lists })), data }, storeLoader);
  };
  const amended = (kept: Generator<Store>): Graded<Store> =>
    graded(
      builder.extend(
        draftOf(kept.data),
        bench.grade(kept, storeLoader).missed,
        Math.floor(patterns / kept.data.lists.length),
      ),
    );

  return bench.keepOr(earlier?.data.length === length ? amended(earlier) : undefined, () => {
    const chains = source.taps.length;
    if (search === 'paper') {
      const built = buildAsPaper(bench, chains, length);
      return graded(improve ? improveAsPaper(bench, built) : built);
    }
    const isWhole = ({ left }: Built): boolean => bench.shortfall({ missed: left }) === 0;
    const excess = (draft: Built): number =>
      isWhole(draft) ? Math.max(1, testsIn(draft) / patterns) : 4 + draft.left.length;
    const thinned = improve && patterns <= SHORT_TEST ? fewSubsets(bench, chains, length) : undefined;
    const drafts = thinned ? [thinned] : [];
    /** The improve stage can take back a few tests too many. */
    const worth = (draft: Built): number => storedBits(draft) * Math.max(1, excess(draft) / (improve ? SLACK : 1)) ** 4;
    const build = (count: number): Built => {
      const start = { subsets: [], lists: builder.drawLists(chains, count) };
      const most = Math.min(MOST_SUBSETS, Math.ceil((2 * patterns) / count));
      return drafts[drafts.push(builder.extend(start, bench.targets.faults, most)) - 1];
    };
    const most = Math.min(MOST_LISTS, patterns, chains ** chains);
    const usual = build(Math.min(most, Math.ceil(Math.sqrt(Math.min(patterns, 4096)))));
    for (const factor of [LIST_STEP, 1 / LIST_STEP]) {
      let last = usual;
      for (let count = last.lists.length; factor < 1 || excess(last) <= SLACK; count = last.lists.length) {
        const next = Math.min(most, factor > 1 ? Math.ceil(count * factor) : Math.floor(count * factor));
        const draft = next !== count && next > 0 && build(next);
        if (!draft || (worth(draft) >= worth(last) && (factor > 1 || excess(last) === 1))) break;
        last = draft;
      }
      if (last !== usual && excess(last) === 1) break;
    }
    const byWorth = (): Built[] => drafts.sort((a, b) => worth(a) - worth(b));
    const improved = (draft: Built): Graded<Store> =>
      graded(
        improve && isWhole(draft)
          ? new Improver(bench, stock, length, bench.simulations(STEP_BUDGET, MOST_STEPS, 1)).improve(draft)
          : draft,
      );
    const [best, fitting] = [byWorth()[0], drafts.find((draft) => excess(draft) === 1)];
    const found = best === thinned && excess(best) === 1 ? graded(best) : improved(best);
    return bench.shortfall(found) > 0 && fitting ? improved(fitting) : found;
  });
}

/** Gopalsamy and Pomeranz's stored tests, each applied under several stored permutations of its scan vectors. */
export const storedPermutations: GeneratorMethod<typeof options, Store> = {
  options,
  data: storeSchema,
  ...DEALS_VECTORS,
  remedy: 'Raise test.patterns or generator.effort.',
  search: (problem, settings, context) =>
    Workbench.use(problem, settings.effort, context, (bench) => searchStore(bench, problem.earlier, settings)),
  loader: storeLoader,
  cost({ source: { taps }, data }) {
    return {
      ...dealingCost(taps.length, taps.length),
      storedBits: storedBits(data),
      phases: data.subsets.length,
    };
  },
  module({ source, data }, shiftCycles) {
    const { storage, length, subsets, lists } = data;
    const [chains, indexBits] = [source.taps.length, counterWidth(source.taps.length)];
    const slices = subsets.flatMap((bits) =>
      Array.from({ length }, (_, shift) =>
        source.taps.map((_, vector) => Number(bits[(vector + 1) * length - 1 - shift])),
      ),
    );
    const memories = [memoryOf('vectors', storage, 1, slices), memoryOf('lists', storage, indexBits, lists)];
    const view = {
      isRom: storage === 'rom',
      vectors: memories[0],
      lists: memories[1],
      list: counterView(lists.length),
      lastWord: slices.length - 1,
      back: length - 1,
      skipped: shiftCycles - length,
      indices: Array.from({ length: chains }, (_, chain) => `${(chain + 1) * indexBits - 1}:${chain * indexBits}`),
    };
    return { drives: 'chains', view, memories };
  },
};
