import { conditionsOf, type FaultSet } from '../../design/faults/fault-set.js';
import { Verdict } from '../../design/faults/verdict.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import { packageFile } from '../../support/package-files.js';
import { sharedInts } from '../../support/parallel/shared-arrays.js';
import { TaskQueue } from '../../support/parallel/task-queue.js';
import { WorkerPool } from '../../support/parallel/worker-pool.js';
import { BLOCK_WORDS, type Planes } from '../engine/pattern-source.js';
import { FaultDecider } from './fault-decider.js';
import { type TableNetwork, tableNetwork } from './table-network.js';
import { rareBits } from './variations.js';

/** Task `w` searches every BLOCK_WORDS-th fault from `w` on, and writes the cubes over word `w` of the planes. */
export interface Round {
  /** Tells a worker whether its decider is still the right one. */
  readonly series: number;
  readonly network: TableNetwork;
  readonly faults: FaultSet;
  readonly verdicts: Uint8Array;
  readonly planes: Planes;
  readonly chosen: Int32Array;
  readonly conflicts: number;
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
  /** Made for the first round, since random patterns often leave nothing to search for. */
  private own?: { readonly network: TableNetwork; readonly decider: FaultDecider };
  private workers = 0;

  /** `verdicts` must be in shared memory. */
  constructor(
    private readonly circuit: Circuit,
    private readonly faults: FaultSet,
    private readonly verdicts: Uint8Array,
  ) {
    this.planes = sharedInts(circuit.inputs.length * BLOCK_WORDS);
  }

  /** Gives the steps that the round took. */
  run(chosen: readonly number[], conflicts: number, threads: number, mostWork: number): number {
    const { series, faults, verdicts, planes } = this;
    const network = this.own?.network ?? tableNetwork(this.circuit);
    this.own ??= { network, decider: deciderFor(network, faults) };
    const tasks = Math.min(chosen.length, BLOCK_WORDS);
    const queue = TaskQueue.of(tasks);
    const work = new Float64Array(new SharedArrayBuffer(8 * tasks));
    const constant = { series, network, faults, verdicts, planes };
    const round = {
      ...constant,
      chosen: sharedInts(chosen),
      conflicts,
      mostWork: mostWork / tasks,
      work,
      queueCells: queue.cells,
    };
    queue.offerUpTo(tasks);
    const workers = Math.min(threads, tasks) - 1;
    this.workers = Math.max(this.workers, workers);
    if (workers > 0) pool.broadcast(round, workers);
    try {
      takeTasks(round, queue, this.own.decider);
    } finally {
      queue.close();
    }
    const steps = work.reduce((sum, ofTask) => sum + ofTask, 0);
    this.work += steps;
    return steps;
  }

  /** Lets the workers free their memory. */
  dispose(): void {
    pool.broadcast(undefined, this.workers);
  }
}

let held: { readonly series: number; readonly decider: FaultDecider } | undefined;

/** A worker's side. It may come late, or after the round is over. */
export function joinRound(round: Round | undefined): void {
  if (held?.series !== round?.series) held = undefined;
  const queue = round && new TaskQueue(round.queueCells);
  if (!round || !queue?.isOpen) return;
  held ??= { series: round.series, decider: deciderFor(round.network, round.faults) };
  takeTasks(round, queue, held.decider);
}

function deciderFor(network: TableNetwork, { count, conditionStart }: FaultSet): FaultDecider {
  let mostConditions = 0;
  for (let fault = 0; fault < count; fault++)
    mostConditions = Math.max(mostConditions, conditionStart[fault + 1] - conditionStart[fault]);
  return new FaultDecider(network, mostConditions);
}

function takeTasks(round: Round, queue: TaskQueue, decider: FaultDecider): void {
  const { faults, chosen, conflicts, verdicts, planes, work, mostWork } = round;
  const runTask = (word: number): void => {
    const before = decider.work;
    for (let at = word; at < chosen.length; at += BLOCK_WORDS) {
      const left = mostWork - (decider.work - before);
      if (left <= 0) break;
      const fault = chosen[at];
      const answer = decider.decide(
        faults.line[fault],
        faults.stuck[fault],
        conditionsOf(faults, fault),
        conflicts,
        left,
      );
      if (answer === 'unsatisfiable') verdicts[fault] = Verdict.Redundant;
      if (answer !== 'satisfiable') continue;
      verdicts[fault] = Verdict.Testable;
      // The word's first pattern is the test. The others differ a little, as the tests of its neighbours tend to.
      decider.test((input, value) => {
        const at = input * BLOCK_WORDS + word;
        planes[at] = (0 - value) ^ (rareBits(planes[at] + at) & ~1);
      });
    }
    work[word] = decider.work - before;
  };
  while (queue.isOpen) queue.tryNext(() => {}, runTask);
}
