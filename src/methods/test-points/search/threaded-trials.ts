import { KernelInstance, kernelModule, returnKernel } from '../../../engines/engine/kernel-instance.js';
import { packageFile } from '../../../support/package-files.js';
import { TaskQueue } from '../../../support/parallel/task-queue.js';
import { WorkerPool } from '../../../support/parallel/worker-pool.js';
import { type Bench, type Change, type Count, type Counted, countChange, countTouched } from './hit-counts.js';
import { type SharedStimulus, type Slots, Stimulus } from './stimulus.js';

/** Either alternative changes, or the districts of one trial. */
type Tasks =
  | {
      readonly changes: readonly Change[];
      /** By change: the hits after it, and then the work. */
      readonly results: readonly Float64Array[];
    }
  | { readonly slots: Slots; readonly districts: readonly Int32Array[]; readonly works: Float64Array };

type Job = Tasks & {
  readonly bench: Bench;
  readonly stimulus: SharedStimulus;
  /** The hits before the changes, or where the districts put theirs. */
  readonly hits: Float64Array;
};

export type TrialJob = Job & { readonly module: WebAssembly.Module; readonly queueCells: Int32Array };

/** A count, and whether a worker made it. */
export interface SharedCount extends Count {
  readonly isFromWorker?: true;
}

const pool = new WorkerPool<TrialJob>(packageFile('dist/methods/test-points/search/trial-worker.js'));

/** Fresh memory for each job would pile up, since workers seldom collect garbage. */
let room = new Float64Array(new SharedArrayBuffer(0));

function makeRoom(needed: number): void {
  if (room.length < needed) room = new Float64Array(new SharedArrayBuffer(2 * room.BYTES_PER_ELEMENT * needed));
}

/** Offers a job's tasks to the workers. The caller takes some with `run`, so it never waits for a thread that is still starting. */
function share(job: Job, tasks: number, threads: number, run: (task: number) => void): void {
  const queue = TaskQueue.of(tasks);
  queue.offerUpTo(tasks);
  pool.broadcast({ ...job, module: kernelModule(), queueCells: queue.cells }, Math.min(threads, tasks) - 1);
  try {
    takeTasks(queue, run);
  } finally {
    queue.close();
  }
}

/** The hits of all watched faults, which `districts` lists. */
export function countDistricts(
  bench: Bench,
  slots: Slots,
  stimulus: Stimulus,
  districts: readonly Int32Array[],
  threads: number,
): Count {
  const { length } = bench.watched;
  makeRoom(length + districts.length);
  const [hits, works] = [room.subarray(0, length), room.subarray(length, length + districts.length)];
  share({ bench, slots, districts, stimulus: stimulus.share(), hits, works }, districts.length, threads, (task) => {
    works[task] = countTouched(bench, slots, stimulus, hits, Array.from(districts[task])).work;
  });
  return { hits: new Float64Array(hits), work: works.reduce((sum, work) => sum + work) };
}

/** `countChange` for each change. */
export function countOnThreads(
  bench: Bench,
  from: Counted,
  changes: readonly Change[],
  threads: number,
): SharedCount[] {
  const { length } = from.hits;
  makeRoom((changes.length + 1) * (length + 1));
  room.set(from.hits);
  const results = changes.map((_, at) => room.subarray((at + 1) * (length + 1), (at + 2) * (length + 1)));
  const own: Count[] = [];
  const job = { bench, changes, stimulus: from.stimulus.share(), hits: room.subarray(0, length), results };
  share(job, changes.length, threads, (task) => {
    own[task] = countChange(bench, from, changes[task]);
  });
  return results.map(
    (result, task) => own[task] ?? { hits: result.slice(0, length), work: result[length], isFromWorker: true },
  );
}

let hasKernel = false;
let known: { readonly id: number; readonly stimulus: Stimulus } | undefined;

/** A worker's side. It may come late, or after the job is over. */
export function joinTrials(job: TrialJob): void {
  const { module, bench, stimulus, queueCells, hits } = job;
  if (!hasKernel) returnKernel(new KernelInstance(module));
  hasKernel = true;
  takeTasks(new TaskQueue(queueCells), (task) => {
    if (known?.id !== stimulus.id) known = { id: stimulus.id, stimulus: Stimulus.from(bench.circuit, stimulus) };
    if ('districts' in job) {
      job.works[task] = countTouched(bench, job.slots, known.stimulus, hits, Array.from(job.districts[task])).work;
      return;
    }
    const count = countChange(bench, { stimulus: known.stimulus, hits }, job.changes[task]);
    job.results[task].set(count.hits);
    job.results[task][hits.length] = count.work;
  });
}

function takeTasks(queue: TaskQueue, run: (task: number) => void): void {
  while (queue.isOpen) queue.tryNext(() => {}, run);
}
