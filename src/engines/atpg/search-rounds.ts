import type { FaultSet } from '../../design/faults/fault-set.js';
import { Verdict } from '../../design/faults/verdict.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import { packageFile } from '../../support/package-files.js';
import { sharedInts } from '../../support/parallel/shared-arrays.js';
import { TaskQueue } from '../../support/parallel/task-queue.js';
import { WorkerPool } from '../../support/parallel/worker-pool.js';
import { BLOCK_WORDS, type Planes } from '../engine/pattern-source.js';
import { type Effort, TestGenerator } from './test-generator.js';

/** Task `w` searches every BLOCK_WORDS-th fault from `w` on, and writes the cubes over word `w` of the planes. */
export interface Round {
  /** Tells a worker whether its generator is still the right one. */
  readonly series: number;
  readonly circuit: Circuit;
  readonly faults: FaultSet;
  readonly inputOfNode: Int32Array;
  readonly verdicts: Uint8Array;
  readonly planes: Planes;
  readonly chosen: Int32Array;
  readonly effort: Effort;
  /** A task ends early once it has taken this many steps. */
  readonly mostWork: number;
  /** By task. */
  readonly work: Float64Array;
  readonly queueCells: Int32Array;
}

const pool = new WorkerPool<Round | undefined>(packageFile('dist/engines/atpg/search-worker.js'));
let seriesCount = 0;

/** Searches for tests on several threads. No search depends on another, so neither does the result on their order. */
export class SearchRounds {
  /** The steps of all searches so far. */
  work = 0;
  /** One block of patterns, over which each round writes its cubes. */
  readonly planes: Planes;
  private readonly series = ++seriesCount;
  private readonly inputOfNode: Int32Array;
  private generator?: TestGenerator;
  private workers = 0;

  /** `verdicts` must be in shared memory. */
  constructor(
    private readonly circuit: Circuit,
    private readonly faults: FaultSet,
    private readonly verdicts: Uint8Array,
  ) {
    this.planes = sharedInts(circuit.inputs.length * BLOCK_WORDS);
    this.inputOfNode = sharedInts(circuit.size);
    for (const [input, node] of circuit.inputs.entries()) this.inputOfNode[node] = input;
  }

  run(chosen: readonly number[], effort: Effort, threads: number, mostWork: number): void {
    const { series, circuit, faults, inputOfNode, verdicts, planes } = this;
    const tasks = Math.min(chosen.length, BLOCK_WORDS);
    const queue = TaskQueue.of(tasks);
    const work = new Float64Array(new SharedArrayBuffer(8 * tasks));
    const constant = { series, circuit, faults, inputOfNode, verdicts, planes };
    const round = {
      ...constant,
      chosen: sharedInts(chosen),
      effort,
      mostWork: mostWork / tasks,
      work,
      queueCells: queue.cells,
    };
    queue.offerUpTo(tasks);
    const workers = Math.min(threads, tasks) - 1;
    this.workers = Math.max(this.workers, workers);
    if (workers > 0) pool.broadcast(round, workers);
    try {
      this.generator ??= new TestGenerator(circuit, faults);
      takeTasks(round, queue, this.generator);
    } finally {
      queue.close();
    }
    for (const steps of work) this.work += steps;
  }

  /** Lets the workers free their memory. */
  dispose(): void {
    pool.broadcast(undefined, this.workers);
  }
}

let held: { readonly series: number; readonly generator: TestGenerator } | undefined;

/** A worker's side. It may come late, or after the round is over. */
export function joinRound(round: Round | undefined): void {
  if (held?.series !== round?.series) held = undefined;
  const queue = round && new TaskQueue(round.queueCells);
  if (!round || !queue?.isOpen) return;
  held ??= { series: round.series, generator: new TestGenerator(round.circuit, round.faults) };
  takeTasks(round, queue, held.generator);
}

function takeTasks(round: Round, queue: TaskQueue, generator: TestGenerator): void {
  const { chosen, effort, verdicts, planes, inputOfNode, work, mostWork } = round;
  const runTask = (word: number): void => {
    const before = generator.work;
    for (let at = word; at < chosen.length; at += BLOCK_WORDS) {
      const left = mostWork - (generator.work - before);
      if (left <= 0) break;
      const result = generator.searchLocally(chosen[at], { ...effort, work: left });
      if (result === 'none') verdicts[chosen[at]] = Verdict.Redundant;
      if (typeof result === 'string') continue;
      verdicts[chosen[at]] = Verdict.Testable;
      for (const literal of result) planes[inputOfNode[literal >> 1] * BLOCK_WORDS + word] = -(literal & 1);
    }
    work[word] = generator.work - before;
  };
  while (queue.isOpen) queue.tryNext(() => {}, runTask);
}
