import { z } from 'zod';
import { effortKey } from '../../../support/effort.js';
import type { Generator, GeneratorMethod } from '../method.js';
import { channelText } from '../parts/channels.js';
import { memoryOf, storageKey } from '../parts/memory.js';
import { DEALS_VECTORS, dealingCost, vectorLength } from '../parts/scan-vectors.js';
import { counterView, counterWidth } from '../registers/counters.js';
import { CubeStock } from '../search/cube-stock.js';
import { type Graded, Workbench } from '../search/workbench.js';
import { searchAsPaper } from './paper/search.js';
import { type Complete, shapeVectors } from './shaping.js';
import { topUp } from './top-up.js';
import { addressChannels, storedBits, type Vectors, vectorsLoader, vectorsSchema } from './vectors.js';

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

/** Amends the earlier solution or searches anew, and keeps the curve of the solutions on the way. */
function searchVectors(
  bench: Workbench,
  earlier: Generator<Vectors> | undefined,
  { search, storage }: z.output<z.ZodObject<typeof options>>,
): Graded<Vectors> {
  const { cells, patterns } = bench.problem;
  const source = earlier?.source ?? bench.problem.source();
  const chains = source.taps.length;
  const length = vectorLength(cells);
  const stock = new CubeStock(bench);
  const steps: Vectors['curve'] = [];
  const record = (solution: Pick<Vectors, 'vectors' | 'tests'>, count: number): unknown =>
    steps.push({ bits: storedBits(solution), missed: count });
  const complete: Complete = (from, data, missed) => {
    const { left, ...found } = topUp(bench, stock, data, missed, chains, patterns - data.randomTests, record);
    return {
      source: from,
      patterns: Math.max(1, data.randomTests + found.tests.length),
      data: { ...data, ...found },
      missed: left,
    };
  };
  const amended = (kept: Generator<Vectors>): Graded<Vectors> =>
    complete(kept.source, kept.data, bench.grade(kept, vectorsLoader).missed);

  const best = bench.keepOr(earlier?.data.vectors[0].length === length ? amended(earlier) : undefined, () => {
    steps.length = 0;
    if (search === 'paper') return searchAsPaper(bench, storage, record);
    return shapeVectors(bench, stock, source, storage, complete);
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
