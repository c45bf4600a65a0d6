import { z } from 'zod';
import { BLOCK_PATTERNS, BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import { groupBy, indices } from '../../../support/collections.js';
import type { Random } from '../../../support/random.js';
import { natural } from '../../../support/schemas.js';
import type { Generator, Loader } from '../method.js';
import { storageKey } from '../parts/memory.js';
import { counterWidth } from '../registers/counters.js';
import type { CellPosition } from '../registers/layout.js';

/** The subsets of one list fit a block. */
export const MOST_SUBSETS = BLOCK_PATTERNS;

export const storeSchema = z.object({
  storage: storageKey,
  /** The bits of a scan vector: as many as the deepest cell that feeds the design needs. */
  length: z.int().min(1),
  /** Each is one test, cut into a scan vector for every chain: the bit for a depth is at `vector * length + depth`. */
  subsets: z.array(z.string().regex(/^[01]+$/)).min(1),
  /** Each names a vector for every chain. Every list is applied to one subset before the next. */
  lists: z.array(z.array(natural)).min(1),
});
export type Store = z.output<typeof storeSchema>;

/** The form in which searches change a store. */
export interface Draft {
  readonly subsets: readonly Uint8Array[];
  readonly lists: readonly (readonly number[])[];
}

/** With the faults that it misses. */
export interface Built extends Draft {
  readonly left: readonly number[];
}

export type Test = readonly [subset: Uint8Array, list: readonly number[]];

export const draftOf = ({ subsets, lists }: Store): Draft => ({
  subsets: subsets.map((bits) => Uint8Array.from(bits, Number)),
  lists,
});

export function shuffled<Item>(items: readonly Item[], random: Random): Item[] {
  const pool = [...items];
  return items.map(() => pool.splice(random.below(pool.length), 1)[0]);
}

export function storedBits({
  subsets,
  lists,
}: {
  subsets: readonly ArrayLike<unknown>[];
  lists: Draft['lists'];
}): number {
  const chains = lists[0].length;
  return subsets.length * subsets[0].length + lists.length * chains * counterWidth(chains);
}

/** Up to a block of tests. Cells deeper than the vectors are long get 0. */
export function fillTests(
  tests: readonly Test[],
  length: number,
  cells: readonly CellPosition[],
  planes: Planes,
): void {
  planes.fill(0, 0, cells.length * BLOCK_WORDS);
  const depths = Int32Array.from(cells, ({ depth }) => depth);
  const filled = indices(cells.length).filter((cell) => depths[cell] < length);
  for (const [chain, own] of groupBy(filled, (cell) => cells[cell].chain)) {
    for (let lane = 0, lanes = 0; lane < tests.length; lane++) {
      const subset = tests[lane][0];
      const vector = tests[lane][1][chain];
      lanes |= 1 << (lane & 31);
      // Neighbouring lanes with the same vector are written together.
      const next = (lane + 1) & 31 ? tests[lane + 1] : undefined;
      if (next?.[0] === subset && next[1][chain] === vector) continue;
      for (const cell of own)
        planes[cell * BLOCK_WORDS + (lane >> 5)] |= -subset[vector * length + depths[cell]] & lanes;
      lanes = 0;
    }
  }
}

export function storeLoader({ data }: Generator<Store>, _shiftCycles: number, cells: readonly CellPosition[]): Loader {
  const { subsets, lists } = draftOf(data);
  const testAt = (load: number): Test => [
    subsets[Math.floor(load / lists.length) % subsets.length],
    lists[load % lists.length],
  ];
  return (firstLoad, planes) =>
    fillTests(
      Array.from({ length: BLOCK_PATTERNS }, (_, lane) => testAt(firstLoad + lane)),
      data.length,
      cells,
      planes,
    );
}
