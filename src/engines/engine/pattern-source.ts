/** Patterns are simulated in blocks of this many. */
export const BLOCK_PATTERNS = 1024;
export const BLOCK_WORDS = BLOCK_PATTERNS / 32;

/**
 * One block of values for a list of signals, BLOCK_WORDS words each. Signal s in the block's pattern p is
 * bit `p % 32` of word `s * BLOCK_WORDS + floor(p / 32)`.
 */
export type Planes = Int32Array;

export interface PatternSource {
  readonly count: number;
  /** Writes one block for the circuit's inputs. Blocks may be asked for in any order; bits past `count` are ignored. */
  fill(block: number, planes: Planes): void;
}

export function blockCount(patterns: number): number {
  return Math.ceil(patterns / BLOCK_PATTERNS);
}

export function planeBit(planes: Planes, signal: number, pattern: number): number {
  return (planes[signal * BLOCK_WORDS + (pattern >> 5)] >>> (pattern & 31)) & 1;
}

/** A source for patterns given one by one, each with a 0 or 1 for every input. */
export function listedPatterns(patterns: readonly Uint8Array[]): PatternSource {
  return {
    count: patterns.length,
    fill(block: number, planes: Planes): void {
      planes.fill(0);
      patterns.slice(block * BLOCK_PATTERNS, (block + 1) * BLOCK_PATTERNS).forEach((pattern, lane) => {
        for (let input = 0; input < pattern.length; input++) {
          planes[input * BLOCK_WORDS + (lane >> 5)] |= pattern[input] << (lane & 31);
        }
      });
    },
  };
}
