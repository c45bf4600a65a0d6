/** With a digit for every four bits of `width`. */
export const hexOf = (value: bigint | number, width: number): string =>
  value.toString(16).padStart(Math.ceil(width / 4), '0');

/** The position of a word's lowest 1. */
export const lowestBit = (word: number): number => 31 - Math.clz32(word & -word);

export function onesIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Transposes 32 words of 32 bits in place. */
export function transpose(square: Int32Array): void {
  for (let half = 16, mask = 0xffff; half > 0; half >>= 1, mask ^= mask << half) {
    for (let row = 0; row < 32; row = (row + half + 1) & ~half) {
      const swapped = ((square[row] >>> half) ^ square[row + half]) & mask;
      square[row] ^= swapped << half;
      square[row + half] ^= swapped;
    }
  }
}
