import { BLOCK_PATTERNS, BLOCK_WORDS, type PatternSource, planeBit } from '../../../engines/engine/pattern-source.js';
import { groupBy, indices } from '../../../support/collections.js';
import type { CubeStock } from '../search/cube-stock.js';
import { type Dropped, droppedBy } from '../search/fault-dropping.js';
import type { Workbench } from '../search/workbench.js';
import { fittedTest } from './fitted-test.js';
import type { VectorPool } from './pool.js';

/** A round brings in at most so many more missed faults to aim at. */
const MOST_NEW_AIMS = 20_000;
const FEW_FAULTS = 400;
/** For each round. */
const FITTED_TESTS = 120;
/** A fault that takes more than this share of the random tests could be lost by the next change. */
const LATE_SHARE = 1 / 4;
/** A detection that the known cubes promised less often than this is probably by another. */
const SURPRISE = 0.2;

/** From the first detection of each target. Only faults with a test count as left. */
export function testableLeft(bench: Workbench, first: Int32Array): Dropped {
  const { left, useful } = droppedBy(bench.targets, first);
  return { left: left.filter((fault) => bench.test(fault)), useful };
}

/** Simulates the pool's random tests, and tells it of the faults that they miss or nearly miss. */
export function surveyPool(bench: Workbench, stock: CubeStock, pool: VectorPool, applied: PatternSource): Dropped {
  const { faults, set } = bench.targets;
  const first = bench.simulator.grade(set, applied);
  const { left, useful } = testableLeft(bench, first);
  const share = MOST_NEW_AIMS / left.filter((fault) => !pool.has(fault)).length;
  const { vectors } = pool;
  for (const fault of left.filter((one) => pool.has(one) || bench.random.fraction() < share)) {
    const fitted = Array.from({ length: Math.min(6, Math.floor(FITTED_TESTS / left.length)) }, () =>
      fittedTest(bench, fault, vectors),
    );
    pool.aimAt(fault, [...(left.length < FEW_FAULTS ? stock.cubes(fault).slice(0, 4) : stock.known(fault)), ...fitted]);
  }

  const witnessed = indices(faults.length).filter((index) =>
    pool.has(faults[index])
      ? first[index] >= 0 && pool.promise(faults[index], first[index] + 1) < SURPRISE
      : first[index] > LATE_SHARE * applied.count,
  );
  const planes = new Int32Array(bench.inputs * BLOCK_WORDS);
  for (const [block, own] of groupBy(witnessed, (index) => Math.floor(first[index] / BLOCK_PATTERNS))) {
    applied.fill(block, planes);
    for (const index of own) {
      const lane = first[index] % BLOCK_PATTERNS;
      const test = indices(bench.inputs).map((input) => 2 * input + planeBit(planes, input, lane));
      pool.aimAt(faults[index], [bench.relax([faults[index]], test)]);
    }
  }

  for (const [index, fault] of faults.entries())
    if (pool.has(fault)) pool.observe(fault, first[index] < 0 ? applied.count : first[index] + 1, first[index] >= 0);
  return { left, useful };
}
