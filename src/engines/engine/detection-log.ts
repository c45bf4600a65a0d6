import { sharedInts } from '../../support/parallel/shared-arrays.js';

/** What each thread has found: pairs of a fault and a detecting pattern. A thread finds a fault at most once. */
export interface LogCells {
  readonly pairs: readonly Int32Array[];
  /** By thread, the integers written. The last cell counts the threads that have joined. */
  readonly lengths: Int32Array;
}

/** `pairs` has shared room for each thread, two integers a fault. */
export function emptyLog(pairs: readonly Int32Array[]): LogCells {
  return { pairs, lengths: sharedInts(pairs.length + 1) };
}

/** One thread's access to the log. Each appends to its own part, so none waits for another. */
export class DetectionLog {
  private readonly own: number;
  private readonly read: Int32Array;

  constructor(private readonly cells: LogCells) {
    this.own = Atomics.add(cells.lengths, cells.pairs.length, 1);
    this.read = new Int32Array(cells.pairs.length);
  }

  append(found: Int32Array): void {
    const { own, read } = this;
    this.cells.pairs[own].set(found, read[own]);
    read[own] += found.length;
    Atomics.store(this.cells.lengths, own, read[own]);
  }

  /** What the other threads have appended since the last call. */
  news(): Int32Array[] {
    return this.cells.pairs.map((pairs, thread) => {
      const start = this.read[thread];
      this.read[thread] = Atomics.load(this.cells.lengths, thread);
      return pairs.subarray(start, this.read[thread]);
    });
  }
}
