import { mix, Random } from '../../support/random.js';
import { type Address, KernelInstance, kernelHolding } from './kernel-instance.js';
import { BLOCK_WORDS, type PatternSource, type Planes } from './pattern-source.js';

/** Small enough to stay in the first-level cache. */
const CHUNK_WORDS = 4096;

let maker: { readonly kernel: KernelInstance; readonly chunk: Address } | undefined;

/** Uniform random patterns. Each block has its own stream, so a longer run begins with the same patterns. */
export function randomPatterns(inputs: number, count: number, seed: number): PatternSource {
  if (!maker) {
    const kernel = new KernelInstance();
    maker = { kernel, chunk: kernel.allocateInts(CHUNK_WORDS) };
  }
  const { kernel, chunk } = maker;
  const seedKey = new Random(seed).word();
  return {
    count,
    fill(block: number, planes: Planes): void {
      const key = mix(seedKey + mix(block));
      // A step of its own keeps one block's stream from being a shifted copy of another's.
      const step = mix(~key) | 1;
      const holder = kernelHolding(planes);
      if (holder) {
        holder.exports.randomise(planes.byteOffset, inputs * BLOCK_WORDS, key, step);
        return;
      }
      for (let at = 0; at < inputs * BLOCK_WORDS; at += CHUNK_WORDS) {
        const length = Math.min(CHUNK_WORDS, inputs * BLOCK_WORDS - at);
        kernel.exports.randomise(chunk, length, (key + Math.imul(at, step)) | 0, step);
        planes.set(kernel.ints(chunk, length), at);
      }
    },
  };
}
