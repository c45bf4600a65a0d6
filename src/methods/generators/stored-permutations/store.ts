import { z } from 'zod';
import { BLOCK_PATTERNS, BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import { natural } from '../../../support/schemas.js';
import type { Generator, Loader } from '../method.js';
import { storageKey } from '../parts/memory.js';
import { counterWidth } from '../registers/counters.js';
import type { CellPosition } from '../registers/layout.js';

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
  const [chains, depths] = [Int32Array.from(cells, ({ chain }) => chain), Int32Array.from(cells, ({ depth }) => depth)];
  tests.forEach(([subset, list], lane) => {
    for (let cell = 0, at = lane >> 5; cell < chains.length; cell++, at += BLOCK_WORDS) {
      if (depths[cell] < length) planes[at] |= subset[list[chains[cell]] * length + depths[cell]] << (lane & 31);
    }
  });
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
