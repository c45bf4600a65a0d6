import { randomPatterns } from '../../../engines/engine/random-patterns.js';
import { indices } from '../../../support/collections.js';
import type { CubeStock } from '../search/cube-stock.js';
import type { InputCube, Workbench } from '../search/workbench.js';
import { type Built, type Draft, fillTests, shuffled } from './store.js';

const OPEN = 2;
/** The most faults that one subset aims at, and how many of the hardest get several tests. */
const MOST_AIMS = 4000;
const WELL_STOCKED = 300;
/** Faults that fit nowhere as they are go to the ATPG, under the bits of a test, up to this many times a subset. */
const MOST_SEARCHES = 600;

/** The build stage: with the lists given, each new subset holds as many tests of the faults left as fit. */
export class SubsetBuilder {
  private readonly hard: Set<number>;

  constructor(
    private readonly bench: Workbench,
    private readonly stock: CubeStock,
    private readonly length: number,
  ) {
    const { patterns, seed } = bench.problem;
    this.hard = new Set(
      bench.missedTargets(randomPatterns(bench.inputs, Math.ceil(Math.min(patterns, 4096) / 2), seed)),
    );
  }

  /** The identity, then random permutations. */
  drawLists(chains: number, count: number): number[][] {
    return indices(count).map((index) =>
      index === 0 ? indices(chains) : shuffled(indices(chains), this.bench.random),
    );
  }

  /** Adds subsets until no fault of `faults` is left, or there are `most`. */
  extend({ subsets: earlier, lists }: Draft, faults: readonly number[], most: number): Built {
    const { bench, length, hard } = this;
    const subsets = [...earlier];
    let left = faults;
    while (subsets.length === 0 || (left.length > bench.problem.allowedMisses && subsets.length < most)) {
      // The easy faults wait, since the tests of other subsets will detect most of them.
      const aims = left.filter((fault) => hard.has(fault));
      const easy = left.length < MOST_AIMS ? left.filter((fault) => !hard.has(fault) && bench.test(fault)) : [];
      const ordered = [...this.stock.hardestFirst(aims, WELL_STOCKED), ...this.stock.hardestFirst(easy, 0)];
      const subset = this.subsetFor(ordered.slice(0, MOST_AIMS), lists);
      subsets.push(subset);
      const tests = lists.map((list) => [subset, list] as const);
      const before = left.length;
      left = bench.missed(bench.list(left), {
        count: tests.length,
        fill: (_, planes) => fillTests(tests, length, bench.problem.cells, planes),
      });
      if (left.length < MOST_AIMS || left.length === before) left = left.filter((fault) => bench.test(fault));
    }
    return { subsets, lists, left };
  }

  private subsetFor(faults: readonly number[], lists: Draft['lists']): Uint8Array {
    const { bench, length } = this;
    const { cells } = bench.problem;
    const bits = new Uint8Array(lists[0].length * length).fill(OPEN);
    const placeOf = (list: readonly number[], input: number): number =>
      list[cells[input].chain] * length + cells[input].depth;
    const newBits = (cube: InputCube, list: readonly number[], most: number): number => {
      let count = 0;
      for (const literal of cube) {
        const bit = bits[placeOf(list, literal >> 1)];
        if (bit === OPEN ? ++count >= most : bit !== (literal & 1)) return Infinity;
      }
      return count;
    };
    const write = (cube: InputCube, list: readonly number[]): void => {
      for (const literal of cube) bits[placeOf(list, literal >> 1)] = literal & 1;
    };
    const unplaced = faults.filter((fault) => {
      let best = { count: Infinity, cube: [] as InputCube, list: lists[0] };
      for (const cube of this.stock.known(fault)) {
        for (const list of lists) {
          const count = newBits(cube, list, best.count);
          if (count < best.count) best = { count, cube, list };
        }
      }
      write(best.cube, best.list);
      return best.count === Infinity;
    });
    const tried = lists.slice(0, Math.ceil(MOST_SEARCHES / Math.max(1, unplaced.length)));
    for (const list of unplaced.length > 0 ? tried : []) {
      bench.release();
      bench.fix(
        [...cells.keys()].flatMap((input) =>
          bits[placeOf(list, input)] === OPEN ? [] : 2 * input + bits[placeOf(list, input)],
        ),
      );
      for (const fault of unplaced.slice(0, MOST_SEARCHES)) {
        const further = bench.furtherBits(fault, { backtracks: 4, conflicts: 0 });
        if (!further) continue;
        bench.fix(further);
        write(further, list);
        unplaced.splice(unplaced.indexOf(fault), 1);
      }
    }
    return bits.map((bit) => (bit === OPEN ? bench.random.word() & 1 : bit));
  }
}
