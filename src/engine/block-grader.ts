import type { Address, KernelInstance } from './kernel-instance.js';
import { BLOCK_PATTERNS } from './pattern-source.js';

/** One thread's part in grading the faults that its kernel holds. It must be given blocks in rising order. */
export class BlockGrader {
  private readonly first: Address;
  private live: number;
  private block = -1;

  /** Other threads may write to `shared`, which holds the first detections of all, and starts at -1 throughout. */
  constructor(
    private readonly kernel: KernelInstance,
    private readonly faults: number,
    private readonly patterns: number,
    private readonly shared?: Int32Array,
  ) {
    this.first = kernel.allocateInts(faults);
    this.firstDetection.fill(-1);
    this.live = faults;
  }

  /** What this thread knows. */
  get firstDetection(): Int32Array {
    return this.kernel.ints(this.first, this.faults);
  }

  /**
   * Grades one of `parts` shares of the faults, with the block in the kernel's input planes. Returns false if earlier
   * blocks have left no fault.
   */
  grade(block: number, part = 0, parts = 1): boolean {
    const { exports } = this.kernel;
    const start = block * BLOCK_PATTERNS;
    if (block !== this.block) {
      this.block = block;
      if (block > 0) {
        if (this.shared) this.learn(this.shared);
        this.live = exports.dropBefore(this.first, start);
      }
      if (this.live > 0) exports.enterBlock(Math.min(BLOCK_PATTERNS, this.patterns - start));
    }
    const [from, to] = [exports.shareStart(part, parts), exports.shareStart(part + 1, parts)];
    exports.gradeFaults(from, to, this.first, start);
    if (this.shared) this.publish(this.shared, from, to);
    return this.live > 0;
  }

  private get livePairs(): Int32Array {
    return this.kernel.ints(this.kernel.exports.liveFaults(), 2 * this.live);
  }

  private learn(shared: Int32Array): void {
    const { firstDetection, livePairs } = this;
    for (let at = 0; at < livePairs.length; at += 2) firstDetection[livePairs[at]] = shared[livePairs[at]];
  }

  private publish(shared: Int32Array, from: number, to: number): void {
    const { firstDetection, livePairs } = this;
    for (let index = from; index < to; index++) {
      const fault = livePairs[2 * index];
      if (firstDetection[fault] >= 0) lowerTo(shared, fault, firstDetection[fault]);
    }
  }
}

/** An atomic minimum in which -1 is the greatest, so the order in which threads finish does not matter. */
function lowerTo(values: Int32Array, index: number, value: number): void {
  for (let expected = -1; expected < 0 || value < expected; ) {
    const seen = Atomics.compareExchange(values, index, expected, value);
    if (seen === expected) return;
    expected = seen;
  }
}
