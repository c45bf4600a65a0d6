import type { FaultSet } from '../faults/fault-set.js';
import type { Circuit } from '../netlist/circuit.js';
import { packageFile } from '../package-files.js';
import { sharedInts } from '../parallel/shared-arrays.js';
import { TaskQueue } from '../parallel/task-queue.js';
import { WorkerPool } from '../parallel/worker-pool.js';
import { BlockGrader } from './block-grader.js';
import { KernelInstance, kernelModule } from './kernel-instance.js';
import { BLOCK_WORDS, blockCount, type PatternSource, type Planes } from './pattern-source.js';

/** Block 0 meets every fault and costs the most, so it makes one task for each thread. Later blocks make one each. */
export interface GradingJob {
  readonly module: WebAssembly.Module;
  readonly circuit: Circuit;
  readonly faults: FaultSet;
  readonly patterns: number;
  readonly threads: number;
  readonly queueCells: Int32Array;
  /** A ring of blocks of input values, which only the calling thread can make. */
  readonly ring: readonly Planes[];
  readonly firstDetection: Int32Array;
}

/** A smaller circuit is graded before another thread could compile it. */
const LEAST_NODES = 10_000;
const RING_BLOCKS_PER_THREAD = 4;

const pool = new WorkerPool<GradingJob>(packageFile('dist/engine/grading-worker.js'));

/** Starts as many threads as the circuit can use, and returns how many, the caller's included. */
export function startThreads(circuit: Circuit, allowed: number): number {
  const threads = Math.min(allowed, 1 + Math.floor(circuit.size / LEAST_NODES));
  pool.start(threads - 1);
  return threads;
}

/** `kernel` already holds the circuit and the faults. */
export function gradeOnThreads(
  kernel: KernelInstance,
  { circuit, faults, threads }: Pick<GradingJob, 'circuit' | 'faults' | 'threads'>,
  source: PatternSource,
  report: (blocks: number) => void,
): Int32Array {
  const blocks = blockCount(source.count);
  const queue = TaskQueue.of(blocks + threads - 1);
  const ring = Array.from({ length: Math.min(blocks, RING_BLOCKS_PER_THREAD * threads) }, () =>
    sharedInts(circuit.inputs.length * BLOCK_WORDS),
  );
  const firstDetection = sharedInts(faults.count).fill(-1);
  const job: GradingJob = {
    module: kernelModule(),
    circuit,
    faults,
    patterns: source.count,
    threads,
    queueCells: queue.cells,
    ring,
    firstDetection,
  };
  const gradeNext = taskRunner(kernel, job, queue);
  pool.broadcast(job, threads - 1);
  try {
    for (let filled = 0, faultsLeft = true; faultsLeft && queue.isOpen; faultsLeft = gradeNext()) {
      const block = blockOf(queue.next, threads);
      report(block);
      for (; filled < Math.min(blocks, block + ring.length); filled++) {
        source.fill(filled, ring[filled % ring.length]);
        queue.offerUpTo(filled + threads);
      }
    }
  } finally {
    queue.close();
  }
  return firstDetection.slice();
}

let workerKernel: KernelInstance | undefined;

/** A worker's side. It may come late, or after the job is over. */
export function joinGrading(job: GradingJob): void {
  const queue = new TaskQueue(job.queueCells);
  if (!queue.isOpen) return;
  workerKernel ??= new KernelInstance(job.module);
  const kernel = workerKernel;
  kernel.setCircuit(job.circuit);
  kernel.withFaults(job.faults, () => {
    const gradeNext = taskRunner(kernel, job, queue);
    while (queue.isOpen && gradeNext()) queue.waitForOffer();
  });
}

function blockOf(task: number, threads: number): number {
  return Math.max(0, task - threads + 1);
}

/** The function tries for one task, and returns false once no fault is left. */
function taskRunner(kernel: KernelInstance, job: GradingJob, queue: TaskQueue): () => boolean {
  const { ring, threads } = job;
  const grader = new BlockGrader(kernel, job.firstDetection, ring[0].length, job.patterns);
  return () => {
    let faultsLeft = true;
    queue.tryNext(
      (task) => grader.planes.set(ring[blockOf(task, threads) % ring.length]),
      (task) => {
        faultsLeft = task < threads ? grader.grade(0, task, threads) : grader.grade(blockOf(task, threads));
      },
    );
    return faultsLeft;
  };
}
