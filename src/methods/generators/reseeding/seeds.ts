import { z } from 'zod';
import { Random } from '../../../support/random.js';
import { hex, natural } from '../../../support/schemas.js';
import type { Flips } from '../registers/loads.js';
import { fromHex, onesOf, unit } from '../sources/polynomial.js';

export const MOST_RUN_BITS = 10;

/**
 * Seeds follow the random patterns. Those of a bank have the same length, and each gives a run of `2 ** runBits`
 * patterns, so that the upper bits of the pattern counter address them.
 */
export const seedsSchema = z.object({
  randomPatterns: natural,
  banks: z.array(
    z.object({ bits: z.int().min(1), runBits: z.int().min(1).max(MOST_RUN_BITS).optional(), seeds: z.array(hex) }),
  ),
});
export type Seeds = z.output<typeof seedsSchema>;

/** By bank: the load that its first seed goes into. One more entry gives the load after the last run. */
export function bankStarts({ randomPatterns, banks }: Seeds): number[] {
  const starts = [randomPatterns];
  for (const [bank, { seeds, runBits = 0 }] of banks.entries()) starts.push(starts[bank] + (seeds.length << runBits));
  return starts;
}

/**
 * By stage: the bit of a seed that is XORed into it. A short seed is dealt out over all stages in no regular order,
 * since otherwise many cells would depend on the same few of its bits, or on none.
 */
export function seedBitsByStage(bits: number, width: number): number[] {
  const random = new Random(bits);
  const deck = Array.from({ length: width }, (_, card) => card % bits);
  return Array.from({ length: width }, () => deck.splice(random.below(deck.length), 1)[0]);
}

/** Gives the stages that a seed of this length flips. */
export function seedSpreader(bits: number, width: number): (seed: bigint) => bigint {
  const stagesByBit = new Array<bigint>(bits).fill(0n);
  for (const [stage, bit] of seedBitsByStage(bits, width).entries()) stagesByBit[bit] |= unit(stage);
  return (seed) => onesOf(seed).reduce((flip, bit) => flip | (stagesByBit[bit] ?? 0n), 0n);
}

export function flipsOf(data: Seeds, width: number): Flips {
  const starts = bankStarts(data);
  return new Map(
    data.banks.flatMap(({ bits, runBits = 0, seeds }, bank) => {
      const spread = seedSpreader(bits, width);
      return seeds.map((seed, index) => [starts[bank] + (index << runBits), spread(fromHex(seed))]);
    }),
  );
}
