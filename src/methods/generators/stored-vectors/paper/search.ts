import { collapseStuckAt } from '../../../../design/faults/collapse.js';
import { BLOCK_PATTERNS } from '../../../../engines/engine/pattern-source.js';
import { groupBy } from '../../../../support/collections.js';
import { loadedPatterns } from '../../registers/loads.js';
import type { Graded, Workbench } from '../../search/workbench.js';
import { randomTestsOf, type Vectors, vectorDrawer, vectorsLoader } from '../vectors.js';
import { Catalogue, type Test } from './catalogue.js';
import { furtherTests, storedTests } from './grow.js';
import { neededTests, withFewerVectors } from './shrink.js';

/** The share of the faults that an iteration must gain, and the ATPG tests that it chooses among. */
const NEAR = { share: 0.002, choices: Infinity };
const FAR = { share: 0.01, choices: 10 };
/** The test is far from its goal if the first iteration misses more than this share of the faults. */
const FAR_SHARE = 0.05;

/** Procedure 1: random tests from the vectors that the candidates use, and then stored ones. `applied` has the useful ones. */
function apply(
  bench: Workbench,
  catalogue: Catalogue,
  candidates: readonly Test[],
  storage: Vectors['storage'],
): Graded<Vectors> & { pool: number[]; applied: Test[] } {
  const { cells, shiftCycles, patterns, allowedMisses } = bench.problem;
  const source = bench.problem.source();
  const pool = [...new Set(candidates.flat())];
  const vectors = pool.map((vector) => catalogue.vectors[vector]);
  const random = { storage, vectors, drawn: pool.length, randomTests: randomTestsOf(patterns), tests: [], curve: [] };
  const { faults, set } = bench.targets;
  const loader = vectorsLoader({ source, patterns, data: random }, shiftCycles, cells);
  const first = bench.simulator.grade(set, loadedPatterns(loader, random.randomTests));
  const useful = [...new Set(first)].filter((load) => load >= 0).sort((a, b) => a - b);
  const draw = vectorDrawer(source, pool.length, shiftCycles);
  const drawn = [...groupBy(useful, (load) => load - (load % BLOCK_PATTERNS))].flatMap(([firstLoad, loads]) => {
    const picks = draw(firstLoad);
    return loads.map((load) => source.taps.map((_, chain) => pool[picks[chain * BLOCK_PATTERNS + load - firstLoad]]));
  });
  const randomTests = (useful.at(-1) ?? -1) + 1;
  const { tests, left } = storedTests(
    catalogue,
    candidates,
    pool,
    faults.filter((fault, index) => first[index] < 0 && bench.test(fault)),
    (missed, count) => missed.length <= allowedMisses || randomTests + count >= patterns,
  );
  return {
    source,
    patterns: Math.max(1, randomTests + tests.length),
    data: { ...random, randomTests, tests: tests.map((test) => test.map((vector) => pool.indexOf(vector))) },
    missed: left,
    pool,
    applied: [...drawn, ...tests],
  };
}

/** The paper's iterations, from the vectors of a stuck-at test set. `record` sees the solution of each. */
export function searchAsPaper(
  bench: Workbench,
  storage: Vectors['storage'],
  record: (solution: Vectors, missed: number) => void,
): Graded<Vectors> {
  const { circuit, faults } = bench.problem;
  const catalogue = new Catalogue(bench, bench.problem.source().taps.length);
  const iterate = (tests: readonly Test[]): ReturnType<typeof apply> => {
    const found = apply(bench, catalogue, withFewerVectors(catalogue, tests, bench.targets.faults), storage);
    record(found.data, found.missed.length);
    return found;
  };
  let best = iterate(catalogue.testsFor(collapseStuckAt(circuit).faults));
  const total = best.missed.length;
  const { share, choices } = total > FAR_SHARE * faults.count ? FAR : NEAR;
  const atpgTests = catalogue.testsFor(bench.list(best.missed).set);
  while (bench.shortfall(best) > 0) {
    bench.context.progress?.('Choosing scan vectors', total - best.missed.length, total);
    const further = furtherTests(catalogue, atpgTests, best.pool, best.missed, { step: share * faults.count, choices });
    const next = iterate(neededTests(catalogue, [...best.applied, ...further], bench.targets.faults));
    if (next.missed.length >= best.missed.length) break;
    best = next;
  }
  const { pool: _pool, applied: _applied, ...found } = best;
  return found;
}
