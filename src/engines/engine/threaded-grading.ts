import type { FaultSet } from '../../design/faults/fault-set.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import { packageFile } from '../../support/package-files.js';
import { sharedInts } from '../../support/parallel/shared-arrays.js';
import { TaskQueue } from '../../support/parallel/task-queue.js';
import { WorkerPool } from '../../support/parallel/worker-pool.js';
import { BlockGrader } from './block-grader.js';
import { DetectionLog, emptyLog, type LogCells } from './detection-log.js';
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
  readonly log: LogCells;
}

/** Without a job, the worker only compiles the circuit. */
export interface Message {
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

const pool = new WorkerPool<Message>(packageFile('dist/engines/engine/grading-worker.js'));
let teams = 0;

const threadsFor = (nodes: number, allowed: number): number => Math.min(allowed, 1 + Math.floor(nodes / LEAST_NODES));

/** Starts what a circuit of about this size will need, which then gets ready in the background. */
export function prepareGrading(nodes: number, allowed: number): void {
  kernelModule();
  pool.start(threadsFor(nodes, allowed) - 1);
}

/** Has as many threads as the circuit can use compile it, unless that is only the caller's. */
export function gatherTeam(circuit: Circuit, allowed: number): Team | undefined {
  const threads = threadsFor(circuit.size, allowed);
  if (threads <= 1) return undefined;
  const team: Team = { id: teams++, module: kernelModule(), circuit, threads };
  pool.broadcast({ team }, threads - 1);
  return team;
}

/** The last job's shared memory. Fresh memory for each job would pile up, since workers seldom collect garbage. */
let spareInts: Int32Array | undefined;

/** `kernel` already holds the circuit. */
export function gradeOnThreads(
  kernel: KernelInstance,
  team: Team,
  faults: FaultSet,
  source: PatternSource,
  report: (blocks: number) => void,
): Int32Array {
  const { circuit, threads } = team;
  const blocks = blockCount(source.count);
  const ringBlocks = Math.min(blocks, RING_BLOCKS_PER_THREAD * threads);
  const blockWords = circuit.inputs.length * BLOCK_WORDS;
  const words = ringBlocks * blockWords + threads * 2 * faults.count;
  const ints = spareInts && spareInts.length >= words ? spareInts : sharedInts(words);
  spareInts = undefined;
  const ring = slices(ints, ringBlocks, blockWords);
  const log = emptyLog(slices(ints.subarray(ringBlocks * blockWords), threads, 2 * faults.count));
  const queue = TaskQueue.of(firstTaskOf(blocks, threads));
  const job: GradingJob = { faults, patterns: source.count, queueCells: queue.cells, ring, log };
  pool.broadcast({ team, job }, threads - 1);
  try {
    return kernel.withFaults(faults, () => {
      const { grader, gradeNext } = taskRunner(kernel, threads, job, queue);
      for (let filled = 0, faultsLeft = true; faultsLeft && queue.isOpen; faultsLeft = gradeNext()) {
        const block = blockOf(queue.next, threads);
        report(block);
        for (; filled < Math.min(blocks, block + ring.length); filled++) {
          source.fill(filled, ring[filled % ring.length]);
          queue.offerUpTo(firstTaskOf(filled + 1, threads));
        }
      }
      queue.close();
      spareInts = ints;
      return grader.result();
    });
  } catch (error) {
    // The workers must not wait for ever.
    if (queue.isOpen) queue.close();
    throw error;
  }
}

function slices(ints: Int32Array, count: number, length: number): Int32Array[] {
  return Array.from({ length: count }, (_, index) => ints.subarray(index * length, (index + 1) * length));
}

let workerKernel: KernelInstance | undefined;
let compiledTeam = -1;

/** A worker's side. It may come late, or after the job is over. */
export function joinGrading({ team, job }: Message): void {
  const queue = job && new TaskQueue(job.queueCells);
  if (queue?.isOpen === false) return;
  workerKernel ??= new KernelInstance(team.module);
  const kernel = workerKernel;
  if (compiledTeam !== team.id) {
    compiledTeam = -1;
    kernel.setCircuit(team.circuit);
    compiledTeam = team.id;
  }
  if (!job || !queue) return;
  kernel.withFaults(job.faults, () => {
    const { gradeNext } = taskRunner(kernel, team.threads, job, queue);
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

interface TaskRunner {
  readonly grader: BlockGrader;
  /** Tries for one task, and returns false once no fault is left. */
  gradeNext(): boolean;
}

function taskRunner(kernel: KernelInstance, threads: number, job: GradingJob, queue: TaskQueue): TaskRunner {
  const { ring } = job;
  const grader = new BlockGrader(kernel, job.faults.count, job.patterns, new DetectionLog(job.log));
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
  const gradeNext = (): boolean => {
    queue.tryNext(fetch, run);
    return faultsLeft;
  };
  return { grader, gradeNext };
}
