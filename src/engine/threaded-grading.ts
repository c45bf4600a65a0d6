import type { FaultSet } from '../faults/fault-set.js';
import type { Circuit } from '../netlist/circuit.js';
import { packageFile } from '../package-files.js';
import { sharedInts } from '../parallel/shared-arrays.js';
import { TaskQueue } from '../parallel/task-queue.js';
import { WorkerPool } from '../parallel/worker-pool.js';
import { BlockGrader } from './block-grader.js';
import { KernelInstance, kernelModule } from './kernel-instance.js';
import { BLOCK_WORDS, blockCount, type PatternSource, type Planes } from './pattern-source.js';

/** The threads that grade one circuit, the caller's included. */
export interface Team {
  readonly id: number;
  readonly module: WebAssembly.Module;
  readonly circuit: Circuit;
  readonly threads: number;
}

interface GradingJob {
  readonly faults: FaultSet;
  readonly patterns: number;
  readonly queueCells: Int32Array;
  /** A ring of blocks of input values, which only the calling thread can make. */
  readonly ring: readonly Planes[];
  readonly firstDetection: Int32Array;
}

/** Without a job, the worker only compiles the circuit. */
interface Message {
  readonly team: Team;
  readonly job?: GradingJob;
}

/** A smaller circuit is graded before another thread could compile it. */
const LEAST_NODES = 10_000;
const RING_BLOCKS_PER_THREAD = 3;
/**
 * The first blocks drop so many faults that a thread which ran ahead would repeat much work. The threads share each of
 * them, in parts. A later block is one task.
 */
const SHARED_BLOCKS = 3;
const PARTS_PER_THREAD = 32;

const pool = new WorkerPool<Message>(packageFile('dist/engine/grading-worker.js'));
let teams = 0;

/** Has as many threads as the circuit can use compile it, unless that is only the caller's. */
export function gatherTeam(circuit: Circuit, allowed: number): Team | undefined {
  const threads = Math.min(allowed, 1 + Math.floor(circuit.size / LEAST_NODES));
  if (threads <= 1) return undefined;
  const team: Team = { id: teams++, module: kernelModule(), circuit, threads };
  pool.broadcast({ team }, threads - 1);
  return team;
}

/** `kernel` already holds the circuit and the faults. */
export function gradeOnThreads(
  kernel: KernelInstance,
  team: Team,
  faults: FaultSet,
  source: PatternSource,
  report: (blocks: number) => void,
): Int32Array {
  const { circuit, threads } = team;
  const blocks = blockCount(source.count);
  const queue = TaskQueue.of(firstTaskOf(blocks, threads));
  const ring = Array.from({ length: Math.min(blocks, RING_BLOCKS_PER_THREAD * threads) }, () =>
    sharedInts(circuit.inputs.length * BLOCK_WORDS),
  );
  const firstDetection = sharedInts(faults.count).fill(-1);
  const job: GradingJob = { faults, patterns: source.count, queueCells: queue.cells, ring, firstDetection };
  const gradeNext = taskRunner(kernel, threads, job, queue);
  pool.broadcast({ team, job }, threads - 1);
  try {
    for (let filled = 0, faultsLeft = true; faultsLeft && queue.isOpen; faultsLeft = gradeNext()) {
      const block = blockOf(queue.next, threads);
      report(block);
      for (; filled < Math.min(blocks, block + ring.length); filled++) {
        source.fill(filled, ring[filled % ring.length]);
        queue.offerUpTo(firstTaskOf(filled + 1, threads));
      }
    }
  } finally {
    queue.close();
  }
  return firstDetection.slice();
}

let workerKernel: KernelInstance | undefined;
let compiledTeam = -1;

/** A worker's side. It may come late, or after the job is over. */
export function joinGrading({ team, job }: Message): void {
  const queue = job && new TaskQueue(job.queueCells);
  if (queue?.isOpen === false) return;
  workerKernel ??= new KernelInstance(team.module);
  const kernel = workerKernel;
  if (compiledTeam !== team.id) kernel.setCircuit(team.circuit);
  compiledTeam = team.id;
  if (!job || !queue) return;
  kernel.withFaults(job.faults, () => {
    const gradeNext = taskRunner(kernel, team.threads, job, queue);
    while (queue.isOpen && gradeNext()) queue.waitForOffer();
  });
}

function firstTaskOf(block: number, threads: number): number {
  return block + Math.min(block, SHARED_BLOCKS) * (PARTS_PER_THREAD * threads - 1);
}

function blockOf(task: number, threads: number): number {
  const sharedTasks = firstTaskOf(SHARED_BLOCKS, threads);
  return task < sharedTasks ? Math.floor(task / (PARTS_PER_THREAD * threads)) : SHARED_BLOCKS + task - sharedTasks;
}

/** The function tries for one task, and returns false once no fault is left. */
function taskRunner(kernel: KernelInstance, threads: number, job: GradingJob, queue: TaskQueue): () => boolean {
  const { ring } = job;
  const grader = new BlockGrader(kernel, job.faults.count, job.patterns, job.firstDetection);
  let block = -1;
  let faultsLeft = true;
  const fetch = (task: number): void => {
    if (blockOf(task, threads) === block) return;
    block = blockOf(task, threads);
    kernel.inputs.set(ring[block % ring.length]);
  };
  const run = (task: number): void => {
    const first = firstTaskOf(block, threads);
    faultsLeft = grader.grade(block, task - first, firstTaskOf(block + 1, threads) - first);
  };
  return () => {
    queue.tryNext(fetch, run);
    return faultsLeft;
  };
}
