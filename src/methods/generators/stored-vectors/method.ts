import { z } from 'zod';
import type { Source } from '../../../design/plan/source.js';
import type { PatternSource } from '../../../engines/engine/pattern-source.js';
import { effortKey } from '../../../support/effort.js';
import type { Generator, GeneratorMethod } from '../method.js';
import { channelText } from '../parts/channels.js';
import { memoryOf, storageKey } from '../parts/memory.js';
import { DEALS_VECTORS, dealingCost, vectorLength } from '../parts/scan-vectors.js';
import { counterView, counterWidth } from '../registers/counters.js';
import { loadedPatterns } from '../registers/loads.js';
import { CubeStock } from '../search/cube-stock.js';
import { type Graded, Workbench } from '../search/workbench.js';
import { withRandomSeed } from '../sources/source.js';
import { searchAsPaper } from './paper/search.js';
import { VectorPool } from './pool.js';
import { surveyPool, testableLeft } from './survey.js';
import { topUp } from './top-up.js';
import { addressChannels, randomTestsOf, storedBits, type Vectors, vectorsLoader, vectorsSchema } from './vectors.js';

const options = {
  search: z
    .enum(['shaping', 'paper'])
    .optional()
    .describe('shaping makes vectors that favour the hard faults; paper picks them from ATPG tests. Default: shaping.'),
  restitch: z
    .boolean()
    .optional()
    .describe('Deal neighbouring flip-flops out to different chains, which can save many stored bits. Default: false.'),
  storage: storageKey,
  effort: effortKey,
};

const ROUND_BUDGET = 6e7;
/** In the pool's work, which grows with the vectors times the hard faults. No round starts beyond it. */
const SHAPING_BUDGET = 8e8;
const [FEWEST_ROUNDS, MOST_ROUNDS] = [8, 60];
/** What the rounds leave of their budget goes to further seeds, for a pool that misses so few faults by chance. */
const LUCK = { seeds: 16, missed: 8 };
/** A larger pool that stores this much more than the best is the last to be tried. */
const OVERSHOOT = 1.3;

/** Shapes a pool of vectors, tops it up with stored tests, and grows or shrinks the pool to whatever stores least. */
function searchVectors(
  bench: Workbench,
  earlier: Generator<Vectors> | undefined,
  { search, storage }: z.output<z.ZodObject<typeof options>>,
): Graded<Vectors> {
  const { cells, shiftCycles, patterns } = bench.problem;
  let source = earlier?.source ?? bench.problem.source();
  const chains = source.taps.length;
  const length = vectorLength(cells);
  const stock = new CubeStock(bench);
  const steps: Vectors['curve'] = [];
  const record = (solution: Pick<Vectors, 'vectors' | 'tests'>, count: number): unknown =>
    steps.push({ bits: storedBits(solution), missed: count });
  const complete = (data: Vectors, missed: readonly number[]): Graded<Vectors> => {
    const { left, ...found } = topUp(bench, stock, data, missed, chains, patterns - data.randomTests, record);
    return {
      source,
      patterns: Math.max(1, data.randomTests + found.tests.length),
      data: { ...data, ...found },
      missed: left,
    };
  };
  const amended = (kept: Generator<Vectors>): Graded<Vectors> =>
    complete(kept.data, bench.grade(kept, vectorsLoader).missed);

  const best = bench.keepOr(earlier?.data.vectors[0].length === length ? amended(earlier) : undefined, () => {
    steps.length = 0;
    if (search === 'paper') return searchAsPaper(bench, storage, record);
    const randomTests = randomTestsOf(patterns);
    const pool = new VectorPool(cells, length, randomTests, bench.random);
    const rounds = Math.max(
      Math.ceil(FEWEST_ROUNDS * Math.min(1, bench.effort)),
      bench.simulations(ROUND_BUDGET, MOST_ROUNDS, randomTests),
    );
    const seeds = Math.floor(bench.simulations(ROUND_BUDGET, LUCK.seeds * MOST_ROUNDS, randomTests) / rounds);
    const attempt = (count: number): { data: Vectors; left: number[] } => {
      const { isSeedFixed } = bench.problem;
      if (!isSeedFixed) source = withRandomSeed(source, bench.random);
      pool.resize(count);
      for (let pass = 0; pass < 2; pass++) pool.reshape();
      const vectors = pool.vectors.map((bits) => bits.join(''));
      const data = { storage, vectors, drawn: count, randomTests, tests: [], curve: [] };
      const applied = (from: Source): PatternSource =>
        loadedPatterns(vectorsLoader({ source: from, patterns, data }, shiftCycles, cells), randomTests);
      let best = surveyPool(bench, stock, pool, applied(source));
      for (
        let seed = 1;
        seed < seeds && !isSeedFixed && best.left.length > 0 && best.left.length <= LUCK.missed;
        seed++
      ) {
        const other = withRandomSeed(source, bench.random);
        const next = testableLeft(bench, bench.simulator.grade(bench.targets.set, applied(other)));
        if (next.left.length < best.left.length) [source, best] = [other, next];
      }
      return { data: { ...data, randomTests: best.useful }, left: best.left };
    };

    const worth = (found: Graded<Vectors>): number => storedBits(found.data) * (1 + bench.shortfall(found));
    let [count, most] = [2 * length, 2 ** Math.min(length, 11)];
    for (let round = 0; round < Math.min(2, rounds - 1); round++) attempt(count);
    let found: Graded<Vectors> | undefined;
    for (let round = 0; round < rounds && (!found || pool.work < bench.effort * SHAPING_BUDGET); round++) {
      bench.context.progress?.('Choosing scan vectors', round, rounds);
      const { data, left } = attempt(count);
      const next = complete(data, left);
      if (!found || worth(next) < worth(found)) found = next;
      // Where the top-up costs more than the pool, a larger pool pays; where there is none, a smaller one may do.
      const topUpShare = 1 - (count * length) / storedBits(next.data);
      const pull = topUpShare > 0.6 ? 1.5 : topUpShare > 0.35 ? 1.1 : topUpShare > 0.15 ? 1 : 0.88;
      const hasOvershot = count > found.data.drawn && worth(next) > OVERSHOOT * worth(found);
      if (hasOvershot) most = (count + found.data.drawn) >> 1;
      // The top-up's vectors show how large a pool the faults need. Slow growth shapes it better, if the rounds allow.
      const lack = next.data.vectors.length / count;
      const wanted = count * (lack > 2 ? Math.max(pull, lack ** Math.min(1, FEWEST_ROUNDS / rounds)) : pull);
      count = Math.max(2, Math.min(most, Math.round((hasOvershot ? found.data.drawn : wanted) - 0.3)));
    }
    return found as Graded<Vectors>;
  });
  const curve: Vectors['curve'] = [];
  for (const step of steps.sort((a, b) => a.bits - b.bits || a.missed - b.missed)) {
    if (step.bits <= storedBits(best.data) && step.missed < (curve.at(-1)?.missed ?? Infinity)) curve.push(step);
  }
  const isUnchanged = earlier && storedBits(earlier.data) === storedBits(best.data) && curve.length <= 1;
  return { ...best, data: { ...best.data, curve: isUnchanged ? earlier.data.curve : curve } };
}

/** Pomeranz's stored scan vectors, which random draws and a few stored tests combine into whole tests. */
export const storedVectors: GeneratorMethod<typeof options, Vectors> = {
  options,
  data: vectorsSchema,
  ...DEALS_VECTORS,
  remedy: 'Raise test.patterns.',
  restitches: ({ restitch }) => restitch === true,
  search: (problem, settings, context) =>
    Workbench.use(problem, settings.effort, context, (bench) => searchVectors(bench, problem.earlier, settings)),
  loader: vectorsLoader,
  cost({ source: { taps }, data }) {
    return {
      ...dealingCost(taps.length, data.vectors.length),
      storedBits: storedBits(data),
      phases: data.tests.length > 0 ? 2 : 1,
      curve: data.curve,
    };
  },
  module({ source, data }, shiftCycles) {
    const { storage, vectors, drawn, randomTests, tests } = data;
    const { length } = vectors[0];
    const [drawBits, indexBits] = [counterWidth(drawn), counterWidth(vectors.length)];
    const slices = Array.from({ length }, (_, shift) => vectors.map((bits) => Number(bits[length - 1 - shift])));
    const memories = [
      memoryOf('vectors', storage, 1, slices),
      ...(tests.length > 0 ? [memoryOf('tests', storage, indexBits, tests)] : []),
    ];
    const channels = addressChannels(source, drawn);
    const view = {
      isRom: storage === 'rom',
      vectors: memories[0],
      tests: memories[1] ?? false,
      lastTest: tests.length - 1,
      load: counterView(randomTests + 1),
      skipped: shiftCycles - length,
      drawBits,
      drawMsb: drawBits - 1,
      indexMsb: indexBits - 1,
      padding: indexBits > drawBits && indexBits - drawBits,
      wrap: drawn < 2 ** drawBits && drawn,
      picks: source.taps.map((_, chain) => ({
        draw: channels
          .slice(chain * drawBits, (chain + 1) * drawBits)
          .map((stages) => channelText(stages, 'held_q'))
          .reverse()
          .join(',\n    '),
        field: `${(chain + 1) * indexBits - 1}:${chain * indexBits}`,
      })),
    };
    return { drives: 'chains', view, memories };
  },
};
