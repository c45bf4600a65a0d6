import type { Source } from '../../../design/plan/source.js';
import type { PatternSource } from '../../../engines/engine/pattern-source.js';
import { vectorLength } from '../parts/scan-vectors.js';
import { loadedPatterns } from '../registers/loads.js';
import type { CubeStock } from '../search/cube-stock.js';
import type { Graded, Workbench } from '../search/workbench.js';
import { withRandomSeed } from '../sources/source.js';
import { VectorPool } from './pool.js';
import { surveyPool, testableLeft } from './survey.js';
import { randomTestsOf, storedBits, type Vectors, vectorsLoader } from './vectors.js';

/** Adds stored tests for the faults that the random ones miss. */
export type Complete = (source: Source, data: Vectors, missed: readonly number[]) => Graded<Vectors>;

const ROUND_BUDGET = 6e7;
/** In the pool's work, which grows with the vectors times the hard faults. No round starts beyond it. */
const SHAPING_BUDGET = 8e8;
const [FEWEST_ROUNDS, MOST_ROUNDS] = [8, 60];
/** What the rounds leave of their budget goes to further seeds, for a pool that misses so few faults by chance. */
const LUCK = { seeds: 16, missed: 8 };
/** A larger pool that stores this much more than the best is the last to be tried. */
const OVERSHOOT = 1.3;

/** Shapes a pool of vectors, tops it up with stored tests, and grows or shrinks the pool to whatever stores least. */
export function shapeVectors(
  bench: Workbench,
  stock: CubeStock,
  start: Source,
  storage: Vectors['storage'],
  complete: Complete,
): Graded<Vectors> {
  const { cells, shiftCycles, patterns, isSeedFixed } = bench.problem;
  const length = vectorLength(cells);
  let source = start;
  const randomTests = randomTestsOf(patterns);
  const pool = new VectorPool(cells, length, randomTests, bench.random);
  const rounds = Math.max(
    Math.ceil(FEWEST_ROUNDS * Math.min(1, bench.effort)),
    bench.simulations(ROUND_BUDGET, MOST_ROUNDS, randomTests),
  );
  const seeds = Math.floor(bench.simulations(ROUND_BUDGET, LUCK.seeds * MOST_ROUNDS, randomTests) / rounds);
  const attempt = (count: number): { data: Vectors; left: number[] } => {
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
    const next = complete(source, data, left);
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
}
