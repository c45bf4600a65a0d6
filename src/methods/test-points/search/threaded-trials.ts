import { KernelInstance, kernelModule, returnKernel } from '../../../engines/engine/kernel-instance.js';
import { packageFile } from '../../../support/package-files.js';
import { TaskQueue } from '../../../support/parallel/task-queue.js';
import { WorkerPool } from '../../../support/parallel/worker-pool.js';
import { type Bench, type Change, type Count, type Counted, countChange } from './hit-counts.js';
import { type SharedStimulus, Stimulus } from './stimulus.js';

export interface TrialJob {
  readonly module: WebAssembly.Module;
  readonly bench: Bench;
  readonly stimulus: SharedStimulus;
  readonly changes: readonly Change[];
  readonly queueCells: Int32Array;
  /** The hits before the changes. */
  readonly hits: Float64Array;
  /** By change: the hits after it, and then the work. */
  readonly results: readonly Float64Array[];
}

/** A count, and whether a worker made it. */
export interface SharedCount extends Count {
  readonly isFromWorker?: true;
}

const pool = new WorkerPool<TrialJob>(packageFile('dist/methods/test-points/search/trial-worker.js'));

/** Fresh memory for each job would pile up, since workers seldom collect garbage. */
let room = new Float64Array(new SharedArrayBuffer(0));

/** `countChange` for each change. The caller works too, so it never waits for a thread that is still starting. */
export function countOnThreads(
  bench: Bench,
  from: Counted,
  changes: readonly Change[],
  threads: number,
): SharedCount[] {
  const { length } = from.hits;
  const needed = (changes.length + 1) * (length + 1);
  if (room.length < needed) room = new Float64Array(new SharedArrayBuffer(2 * room.BYTES_PER_ELEMENT * needed));
  room.set(from.hits);
  const results = changes.map((_, at) => room.subarray((at + 1) * (length + 1), (at + 2) * (length + 1)));
  const queue = TaskQueue.of(changes.length);
  queue.offerUpTo(changes.length);
  const shared = { stimulus: from.stimulus.share(), queueCells: queue.cells, hits: room.subarray(0, length), results };
  pool.broadcast({ module: kernelModule(), bench, changes, ...shared }, Math.min(threads, changes.length) - 1);
  const own: Count[] = [];
  try {
    takeTasks(queue, (task) => {
      own[task] = countChange(bench, from, changes[task]);
    });
  } finally {
    queue.close();
  }
  return results.map(
    (result, task) => own[task] ?? { hits: result.slice(0, length), work: result[length], isFromWorker: true },
  );
}

let hasKernel = false;
let known: { readonly id: number; readonly stimulus: Stimulus } | undefined;

/** A worker's side. It may come late, or after the job is over. */
export function joinTrials({ module, bench, stimulus, changes, queueCells, hits, results }: TrialJob): void {
  if (!hasKernel) returnKernel(new KernelInstance(module));
  hasKernel = true;
  takeTasks(new TaskQueue(queueCells), (task) => {
    if (known?.id !== stimulus.id) known = { id: stimulus.id, stimulus: Stimulus.from(bench.circuit, stimulus) };
    const count = countChange(bench, { stimulus: known.stimulus, hits }, changes[task]);
    results[task].set(count.hits);
    results[task][hits.length] = count.work;
  });
}

function takeTasks(queue: TaskQueue, run: (task: number) => void): void {
  while (queue.isOpen) queue.tryNext(() => {}, run);
}
