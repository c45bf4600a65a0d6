import { lowestBit, onesIn } from '../../support/bits.js';
import { BLOCK_WORDS, type PatternSource } from './pattern-source.js';

/** One signal over many patterns: pattern p is bit `p % 32` of word `floor(p / 32)`. */
export type Plane = Int32Array;

export const isSet = (plane: Plane, at: number): boolean => ((plane[at >> 5] >>> (at & 31)) & 1) === 1;

export function planeOf(length: number, holds: (at: number) => boolean): Plane {
  const plane = new Int32Array((length + 31) >> 5);
  for (let at = 0; at < length; at++) if (holds(at)) plane[at >> 5] |= 1 << (at & 31);
  return plane;
}

export function firstOne(plane: Plane): number {
  for (let word = 0; word < plane.length; word++) if (plane[word]) return 32 * word + lowestBit(plane[word]);
  return -1;
}

export function listOnes(plane: Plane): number[] {
  const ones: number[] = [];
  for (let word = 0; word < plane.length; word++) {
    for (let bits = plane[word]; bits; bits &= bits - 1) ones.push(32 * word + lowestBit(bits));
  }
  return ones;
}

/** The ones that the plane has in common with `mask`. */
export function countOnes(plane: Plane, mask: Plane = plane): number {
  let count = 0;
  for (let word = 0; word < plane.length; word++) count += onesIn(plane[word] & mask[word]);
  return count;
}

/** Clears `plane` where `values` differs from `value`. */
export function keepWhere(plane: Plane, values: Plane, value: number): void {
  const flip = value - 1;
  for (let word = 0; word < plane.length; word++) plane[word] &= values[word] ^ flip;
}

/** Cuts equal runs of words into planes that share their memory. */
export function splitPlanes(words: Int32Array, run: number): Plane[] {
  return Array.from({ length: words.length / run }, (_, index) => words.subarray(index * run, (index + 1) * run));
}

/** Patterns given by a plane for each input. */
export function tablePatterns(table: readonly Plane[], count: number): PatternSource {
  return {
    count,
    fill(block, planes): void {
      const first = block * BLOCK_WORDS;
      const words = Math.min(BLOCK_WORDS, ((count + 31) >> 5) - first);
      for (let input = 0; input < table.length; input++) {
        const plane = table[input];
        for (let word = 0; word < words; word++) planes[input * BLOCK_WORDS + word] = plane[first + word];
      }
    },
  };
}
