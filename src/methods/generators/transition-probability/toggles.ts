import { z } from 'zod';
import type { Source } from '../../../design/plan/source.js';
import { BLOCK_PATTERNS, BLOCK_WORDS, type Planes } from '../../../engines/engine/pattern-source.js';
import { cached } from '../../../support/collections.js';
import type { Generator, Loader } from '../method.js';
import { ChannelBits, channelsFor, laneMask, pickCells } from '../parts/channels.js';
import type { CellPosition } from '../registers/layout.js';

/** The chain's bit changes with probability `k / 2^bits` at each shift, from `start` on. */
const pair = z.object({ k: z.int().min(1), start: z.literal([0, 1]) });
export type Pair = z.output<typeof pair>;

export const pairsSchema = z.object({
  bits: z.int().min(1).max(10),
  testsEach: z.int().min(1),
  pairs: z.array(pair).min(1),
});
export type Pairs = z.output<typeof pairsSchema>;

/** One T flip-flop for each chain. It toggles when its `bits` random bits, as a number, are below k. */
export class Togglers {
  readonly random: ChannelBits;
  private readonly chains: number;
  private readonly streams: Planes;

  constructor(
    source: Source,
    private readonly bits: number,
    private readonly shiftCycles: number,
  ) {
    this.chains = source.taps.length;
    this.random = new ChannelBits(source, channelsFor(source, bits), shiftCycles);
    this.streams = new Int32Array(this.chains * shiftCycles * BLOCK_WORDS);
  }

  /** What enters the chains in the lanes from `first` up to `end`. `levels` has the flip-flops before, and then after. */
  run(random: Planes, k: number, levels: number[], first = 0, end = BLOCK_PATTERNS): Planes {
    const { bits, shiftCycles, streams } = this;
    const [perChannel, below] = [shiftCycles * BLOCK_WORDS, new Int32Array(BLOCK_WORDS)];
    for (let chain = 0; chain < this.chains; chain++) {
      const turned = new Int32Array(BLOCK_WORDS);
      for (let at = 0; at < perChannel; at += BLOCK_WORDS) {
        below.fill(0);
        for (let bit = 0, from = chain * bits * perChannel + at; bit < bits; bit++, from += perChannel) {
          if ((k >> bit) & 1) for (let word = 0; word < BLOCK_WORDS; word++) below[word] |= ~random[from + word];
          else for (let word = 0; word < BLOCK_WORDS; word++) below[word] &= ~random[from + word];
        }
        for (let word = 0; word < BLOCK_WORDS; word++) {
          streams[chain * perChannel + at + word] = turned[word];
          turned[word] ^= below[word];
        }
      }
      // Each load begins where the one before it ended.
      for (let word = 0; word < BLOCK_WORDS; word++) {
        let sums = turned[word] & laneMask(word, first, end);
        for (let span = 1; span < 32; span *= 2) sums ^= sums << span;
        const before = (sums << 1) ^ -levels[chain];
        levels[chain] ^= sums >>> 31;
        for (let at = chain * perChannel + word; at < (chain + 1) * perChannel; at += BLOCK_WORDS)
          streams[at] ^= before;
      }
    }
    return streams;
  }
}

export function pairsLoader(
  { source, data }: Generator<Pairs>,
  shiftCycles: number,
  cells: readonly CellPosition[],
): Loader {
  const { bits, testsEach, pairs } = data;
  const togglers = new Togglers(source, bits, shiftCycles);
  const part = new Int32Array(cells.length * BLOCK_WORDS);
  const pairOf = (load: number): number => Math.floor(load / testsEach);
  const known = new Map<number, number[]>();
  /** Simulates loads of one pair, in the lanes from `first` up to `end` of the block at `firstLoad`. */
  const run = (random: Planes, firstLoad: number, first: number, end: number): Planes => {
    const levels = [...(known.get(firstLoad + first) as number[])];
    const streams = togglers.run(random, pairs[pairOf(firstLoad + first) % pairs.length].k, levels, first, end);
    if ((firstLoad + end) % testsEach !== 0) known.set(firstLoad + end, levels);
    return streams;
  };
  const findLevels = (load: number): void => {
    const pairStart = pairOf(load) * testsEach;
    cached(known, pairStart, () => source.taps.map(() => pairs[pairOf(load) % pairs.length].start));
    let at = load;
    while (!known.has(at)) at--;
    for (; at < load; at += BLOCK_PATTERNS) run(togglers.random.load(at), at, 0, Math.min(BLOCK_PATTERNS, load - at));
  };
  return (firstLoad, planes) => {
    if (cells.length === 0) return;
    findLevels(firstLoad);
    const random = togglers.random.load(firstLoad);
    planes.fill(0, 0, part.length);
    for (let first = 0, end = 0; first < BLOCK_PATTERNS; first = end) {
      end = Math.min(BLOCK_PATTERNS, (pairOf(firstLoad + first) + 1) * testsEach - firstLoad);
      findLevels(firstLoad + first);
      pickCells(run(random, firstLoad, first, end), shiftCycles, cells, part);
      const masks = Int32Array.from({ length: BLOCK_WORDS }, (_, word) => laneMask(word, first, end));
      for (let at = 0; at < part.length; at++) planes[at] |= part[at] & masks[at % BLOCK_WORDS];
    }
  };
}
