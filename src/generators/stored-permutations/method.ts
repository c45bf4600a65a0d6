import { z } from 'zod';
import { counterView, counterWidth } from '../counters.js';
import { memoryOf, storageKey } from '../memory.js';
import type { Generator, GeneratorMethod } from '../method.js';
import { CubeStock } from '../search/cube-stock.js';
import { effortKey, type Graded, Workbench } from '../search/workbench.js';
import { SubsetBuilder } from './build.js';
import { Improver } from './improve.js';
import { type Draft, draftOf, type Store, storedBits, storeLoader, storeSchema } from './store.js';

const options = {
  improve: z.boolean().default(true).describe('After the build stage, delete subsets and lists and edit the others.'),
  storage: storageKey,
  effort: effortKey,
};

/** The lists of one subset fit a block several times over, and so do the subsets of one list. */
const MOST_LISTS = 256;
const MOST_SUBSETS = 1024;
const STEP_BUDGET = 2.5e7;
const MOST_STEPS = 12_000;

function searchStore(
  bench: Workbench,
  earlier: Generator<Store> | undefined,
  { improve, storage }: z.output<z.ZodObject<typeof options>>,
): Graded<Store> {
  const { cells, patterns } = bench.problem;
  const source = earlier?.source ?? bench.problem.source();
  const length = cells.reduce((most, { depth }) => Math.max(most, depth + 1), 1);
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
    // The improve stage can take back a few tests too many.
    const slack = improve ? 1.25 : 1;
    const worth = (draft: Draft & { left: readonly number[] }): number =>
      storedBits(draft) *
      Math.max(1, testsIn(draft) / (slack * patterns)) ** 4 *
      (1 + bench.shortfall({ missed: draft.left }));
    const build = (count: number) =>
      builder.extend(
        { subsets: [], lists: builder.drawLists(source.taps.length, count) },
        bench.targets.faults,
        Math.min(MOST_SUBSETS, Math.ceil((2 * patterns) / count)),
      );
    const most = Math.min(MOST_LISTS, patterns, source.taps.length ** source.taps.length);
    const usual = Math.min(most, Math.ceil(Math.sqrt(Math.min(patterns, 4096))));
    let best = build(usual);
    for (const factor of [1.4, 1 / 1.4]) {
      const before = best;
      for (let count = usual; ; ) {
        const next = Math.min(most, factor > 1 ? Math.ceil(count * factor) : Math.floor(count * factor));
        const draft = next !== count && next > 0 && build(next);
        if (!draft || worth(draft) >= worth(best)) break;
        [best, count] = [draft, next];
      }
      if (best !== before) break;
    }
    const isWhole = bench.shortfall({ missed: best.left }) === 0;
    return graded(
      improve && isWhole
        ? new Improver(bench, stock, length, bench.simulations(STEP_BUDGET, MOST_STEPS, 1)).improve(best)
        : best,
    );
  });
}

/** Gopalsamy and Pomeranz's stored tests, each applied under several stored permutations of its scan vectors. */
export const storedPermutations: GeneratorMethod<typeof options, Store> = {
  options,
  data: storeSchema,
  needs: { apply: 'per-scan', because: 'it deals scan vectors out to chains' },
  remedy: 'Raise test.patterns or generator.effort.',
  usualChains: (cells) => Math.round(Math.sqrt(cells)),
  search: (problem, settings, context) =>
    Workbench.use(problem, settings.effort, context, (bench) => searchStore(bench, problem.earlier, settings)),
  loader: storeLoader,
  cost({ source: { taps }, data }) {
    const switches = taps.length * (taps.length - 1);
    return {
      gateEquivalents: 1.5 * switches,
      twoInputGates: 3 * switches,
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
