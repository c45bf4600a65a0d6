import { sharedInts } from './shared-arrays.js';

enum Cell {
  Total,
  /** Tasks below this one have their input ready. */
  Offered,
  /** Tasks below this one have been taken. */
  Claimed,
  Finished,
  Failed,
  Count,
}

/**
 * Numbered tasks that threads take in rising order, over shared memory. The owner offers them and works on them too,
 * so it never waits for a thread that has not taken one.
 */
export class TaskQueue {
  /** Another thread joins by passing the owner's `cells`. */
  constructor(readonly cells: Int32Array) {}

  static of(tasks: number): TaskQueue {
    const cells = sharedInts(Cell.Count);
    cells[Cell.Total] = tasks;
    return new TaskQueue(cells);
  }

  get next(): number {
    return Atomics.load(this.cells, Cell.Claimed);
  }

  get isOpen(): boolean {
    return this.next < this.cells[Cell.Total];
  }

  offerUpTo(end: number): void {
    Atomics.store(this.cells, Cell.Offered, end);
    Atomics.notify(this.cells, Cell.Offered);
  }

  waitForOffer(): void {
    const offered = Atomics.load(this.cells, Cell.Offered);
    if (offered <= this.next && this.isOpen) Atomics.wait(this.cells, Cell.Offered, offered);
  }

  /**
   * Runs the next task, if it is on offer and no other thread takes it first. `fetch` copies its input before the
   * claim, so the owner may overwrite the input of any task below `next`.
   */
  tryNext(fetch: (task: number) => void, run: (task: number) => void): void {
    const task = this.next;
    if (task >= Atomics.load(this.cells, Cell.Offered)) return;
    fetch(task);
    if (Atomics.compareExchange(this.cells, Cell.Claimed, task, task + 1) !== task) return;
    try {
      run(task);
    } catch (error) {
      Atomics.store(this.cells, Cell.Failed, 1);
      throw error;
    } finally {
      Atomics.add(this.cells, Cell.Finished, 1);
      Atomics.notify(this.cells, Cell.Finished);
    }
  }

  /** Withdraws the tasks not yet taken, and waits for the others. Throws if one of them failed. */
  close(): void {
    const claimed = Atomics.exchange(this.cells, Cell.Claimed, this.cells[Cell.Total]);
    this.offerUpTo(this.cells[Cell.Total]);
    for (let done = 0; done < claimed; done = Atomics.load(this.cells, Cell.Finished)) {
      Atomics.wait(this.cells, Cell.Finished, done);
    }
    if (Atomics.load(this.cells, Cell.Failed)) throw new Error('a task failed on one of the threads');
  }
}
