import { mix } from '../../support/random.js';
import { BLOCK_PATTERNS, BLOCK_WORDS, type PatternSource, type Planes } from '../engine/pattern-source.js';

/** A word in which one bit in 16 is set. */
export const rareBits = (seed: number): number => mix(seed) & mix(seed + 1) & mix(seed + 2) & mix(seed + 3);

/** The block itself, and then blocks in which the first pattern of each of these words has some inputs flipped. */
export function variations(block: Planes, words: readonly number[], blocks: number, seed: number): PatternSource {
  return {
    count: blocks * BLOCK_PATTERNS,
    fill(index: number, planes: Planes): void {
      planes.set(block);
      const key = mix(mix(seed) + index);
      for (let at = 0; index > 0 && at < block.length; at++) {
        const word = at % BLOCK_WORDS;
        planes[at] = (0 - (block[at - word + words[(word + index) % words.length]] & 1)) ^ rareBits(key + 4 * at);
      }
    },
  };
}
