import { z } from 'zod';
import { Random } from '../../../support/random.js';
import { hex, natural } from '../../../support/schemas.js';
import type { Flips } from '../registers/loads.js';
import { fromHex } from '../sources/polynomial.js';

/** Seeds follow the random patterns, one for each pattern. Those of a bank have the same length. */
export const seedsSchema = z.object({
  randomPatterns: natural,
  banks: z.array(z.object({ bits: z.int().min(1), seeds: z.array(hex) })),
});
export type Seeds = z.output<typeof seedsSchema>;

/**
 * By stage: the bit of a seed that is XORed into it. A short seed is dealt out over all stages in no regular order,
 * since otherwise many cells would depend on the same few of its bits, or on none.
 */
export function seedBitsByStage(bits: number, width: number): number[] {
  const random = new Random(bits);
  const deck = Array.from({ length: width }, (_, card) => card % bits);
  return Array.from({ length: width }, () => deck.splice(random.below(deck.length), 1)[0]);
}

export function spreadSeed(seed: bigint, bits: number, width: number): bigint {
  return seedBitsByStage(bits, width).reduce(
    (flip, bit, stage) => flip | (((seed >> BigInt(bit)) & 1n) << BigInt(stage)),
    0n,
  );
}

export function flipsOf({ randomPatterns, banks }: Seeds, width: number): Flips {
  const flips = banks.flatMap(({ bits, seeds }) => seeds.map((seed) => spreadSeed(fromHex(seed), bits, width)));
  return new Map(flips.map((flip, index) => [randomPatterns + index, flip]));
}
