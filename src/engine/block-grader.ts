import type { Address, KernelInstance } from './kernel-instance.js';
import { BLOCK_PATTERNS, type Planes } from './pattern-source.js';

/** One thread's part in grading the faults that its kernel holds. It must be given blocks in rising order. */
export class BlockGrader {
  private readonly inputs: Address;
  private readonly known: Address;
  private readonly found: Address;

  /** `firstDetection` starts at -1 throughout; if its memory is shared, other threads may write to it. */
  constructor(
    private readonly kernel: KernelInstance,
    private readonly firstDetection: Int32Array,
    private readonly inputWords: number,
    private readonly patterns: number,
  ) {
    this.inputs = kernel.allocateInts(inputWords);
    this.known = kernel.allocateInts(firstDetection.length);
    this.found = kernel.allocateInts(2 * firstDetection.length);
  }

  /** Where the next block's input values go. */
  get planes(): Planes {
    return this.kernel.ints(this.inputs, this.inputWords);
  }

  /** Grades one of `parts` shares of the faults. Returns false if earlier blocks have left no fault. */
  grade(block: number, part = 0, parts = 1): boolean {
    const { kernel, firstDetection } = this;
    const start = block * BLOCK_PATTERNS;
    kernel.ints(this.known, firstDetection.length).set(firstDetection);
    if (kernel.exports.dropBefore(this.known, start) === 0) return false;
    const patterns = Math.min(BLOCK_PATTERNS, this.patterns - start);
    const found = kernel.ints(
      this.found,
      2 * kernel.exports.gradeBlock(this.inputs, patterns, part, parts, this.found),
    );
    if (firstDetection.buffer instanceof SharedArrayBuffer) {
      for (let at = 0; at < found.length; at += 2) lowerTo(firstDetection, found[at], start + found[at + 1]);
    } else {
      for (let at = 0; at < found.length; at += 2) firstDetection[found[at]] = start + found[at + 1];
    }
    return true;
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
