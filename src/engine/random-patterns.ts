import { mix, Random } from '../random.js';
import { BLOCK_WORDS, type PatternSource, type Planes } from './pattern-source.js';

/** Uniform random patterns. Each block has its own stream, so a longer run begins with the same patterns. */
export function randomPatterns(inputs: number, count: number, seed: number): PatternSource {
  const key = new Random(seed).word();
  return {
    count,
    fill(block: number, planes: Planes): void {
      fillRandom(planes, inputs * BLOCK_WORDS, mix(key + mix(block)));
    },
  };
}

function fillRandom(words: Int32Array, count: number, key: number): void {
  // A step of its own keeps one block's stream from being a shifted copy of another's.
  const step = mix(~key) | 1;
  for (let index = 0, state = key; index < count; index++) {
    state = (state + step) | 0;
    words[index] = mix(state);
  }
}
