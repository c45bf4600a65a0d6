import type { DetectionLog } from './detection-log.js';
import type { Address, KernelInstance } from './kernel-instance.js';
import { BLOCK_PATTERNS } from './pattern-source.js';

/** One thread's part in grading the faults that its kernel holds. It must be given blocks in rising order. */
export class BlockGrader {
  private readonly first: Address;
  /** Detections on their way to or from the log. */
  private readonly pairs: Address;
  private live: number;
  private block = -1;

  constructor(
    private readonly kernel: KernelInstance,
    private readonly faults: number,
    private readonly patterns: number,
    private readonly log?: DetectionLog,
  ) {
    this.first = kernel.allocateInts(faults);
    this.pairs = log ? kernel.allocateInts(2 * faults) : 0;
    kernel.ints(this.first, faults).fill(-1);
    this.live = faults;
  }

  /**
   * Grades one of `parts` shares of the faults, with the block in the kernel's input planes. Returns false if earlier
   * blocks have left no fault.
   */
  grade(block: number, part = 0, parts = 1): boolean {
    const { kernel } = this;
    const start = block * BLOCK_PATTERNS;
    if (block !== this.block) {
      this.block = block;
      this.learn();
      if (block > 0) this.live = kernel.exports.dropBefore(this.first, start);
      if (this.live > 0) kernel.exports.enterBlock(Math.min(BLOCK_PATTERNS, this.patterns - start));
    }
    const found = kernel.exports.gradeShare(part, parts, this.first, start, this.pairs);
    this.log?.append(kernel.ints(this.pairs, 2 * found));
    return this.live > 0;
  }

  /** The first detections, once all threads have finished. */
  result(): Int32Array {
    this.learn();
    return this.kernel.ints(this.first, this.faults).slice();
  }

  private learn(): void {
    for (const news of this.log?.news() ?? []) {
      this.kernel.ints(this.pairs, news.length).set(news);
      this.kernel.exports.noteDetections(this.pairs, news.length / 2, this.first);
    }
  }
}
