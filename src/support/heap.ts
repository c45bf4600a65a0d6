import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { inputError, type Location } from './diagnostics.js';

/** In bytes: what `generate` holds at its peak, and what a reader holds, with room for the collector. */
export const HEAP_PER = { instance: 900, pin: 600, character: 8 } as const;

export const MEGABYTE = 2 ** 20;

const LARGE_HEAP = 512 * MEGABYTE;

export const heapLimit = (): number => getHeapStatistics().heap_size_limit;

/** Node cannot raise its limit while it runs, and dies without a word of advice when it gets there. */
export function requireHeap(bytes: number, at: Location): void {
  // Left alone, V8 lets a heap grow to four times its contents before it collects any garbage.
  if (bytes > LARGE_HEAP) setFlagsFromString('--heap-growing-percent=20');
  if (bytes <= heapLimit()) return;
  const [needed, allowed] = [bytes, heapLimit()].map((size) => Math.ceil(size / MEGABYTE));
  const cause = `the design needs about ${needed} MB for objects, and Node may use ${allowed} MB`;
  const remedy = `Set NODE_OPTIONS=--max-old-space-size=${needed} if the machine has room, or test the blocks one by one.`;
  throw inputError('HEAP_TOO_SMALL', at, cause, remedy);
}
