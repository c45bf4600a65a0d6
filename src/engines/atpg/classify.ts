import { type FaultSet, selectFaults } from '../../design/faults/fault-set.js';
import { Verdict } from '../../design/faults/verdict.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import { indicesWhere } from '../../support/collections.js';
import { sharedBytes } from '../../support/parallel/shared-arrays.js';
import { mix } from '../../support/random.js';
import type { RunContext } from '../../support/run-context.js';
import { BLOCK_PATTERNS, BLOCK_WORDS } from '../engine/pattern-source.js';
import { randomPatterns } from '../engine/random-patterns.js';
import { Simulator } from '../engine/simulator.js';
import { SearchRounds } from './search-rounds.js';
import { variations } from './variations.js';

export interface Classification {
  readonly verdicts: Uint8Array;
  /** By fault: how many random patterns it took, or more than were tried. */
  readonly hardness: Int32Array;
  /** The steps of all searches. */
  readonly work: number;
}

const RANDOM_PATTERNS = 8192;
export const CONFLICT_LIMIT = 1_000_000;
/** Each pass gives every open fault one search. A test for one fault often spares another its long search. */
const FIRST_CONFLICTS = 100;
const PATIENCE_STEP = 8;
/** A round's tests are varied for one block of patterns for every so many steps of its searches, and for each node. */
const STEPS_PER_VARIED_NODE = 20;
/** Varying an input takes as long as simulating this many nodes. */
const NODES_PER_INPUT = 10;
/** Simulating a round's cubes costs in step with the circuit, so a round has BLOCK_WORDS searches for this many nodes. */
const NODES_PER_BLOCK_OF_SEARCHES = 30_000;
/** In a smaller circuit the first searches are over before another thread could join them. */
const LEAST_NODES_FOR_THREADS = 10_000;

/**
 * Decides for every fault whether any test detects it: by random patterns, then by ever longer searches, of at most
 * `conflicts` each. The searches end once they have taken about `mostWork` steps.
 */
export async function classifyFaults(
  circuit: Circuit,
  faults: FaultSet,
  context: RunContext,
  conflicts = CONFLICT_LIMIT,
  mostWork = Number.POSITIVE_INFINITY,
): Promise<Classification> {
  const passes: number[] = [];
  for (let allowed = FIRST_CONFLICTS; allowed < conflicts; allowed *= PATIENCE_STEP) passes.push(allowed);
  return classify(circuit, faults, context, [...passes, conflicts], mostWork);
}

/** With one search a fault, so one that needs more than `conflicts`, or comes after `mostWork`, stays undecided. */
export function classifyQuickly(
  circuit: Circuit,
  faults: FaultSet,
  context: RunContext,
  conflicts: number,
  mostWork = Number.POSITIVE_INFINITY,
): Classification {
  return classify(circuit, faults, context, [conflicts], mostWork);
}

/** `passes` has the conflicts that each allows. */
function classify(
  circuit: Circuit,
  faults: FaultSet,
  context: RunContext,
  passes: readonly number[],
  mostWork: number,
): Classification {
  // Its many short runs would each take over the progress bar.
  const simulator = new Simulator(circuit, { threads: context.threads });
  const first = simulator.grade(faults, randomPatterns(circuit.inputs.length, RANDOM_PATTERNS, 1));
  const verdicts = sharedBytes(first.map((pattern) => (pattern < 0 ? Verdict.Undecided : Verdict.Testable)));
  const isOpen = (fault: number): boolean => verdicts[fault] === Verdict.Undecided;
  const rounds = new SearchRounds(circuit, faults, verdicts);
  const fills = randomPatterns(circuit.inputs.length, BLOCK_PATTERNS, 2);
  // One cube often detects its fault's neighbours, so those are better kept for different rounds.
  let open = withVerdict(verdicts, Verdict.Undecided).sort((a, b) => mix(a) - mix(b));
  const hard = open.length;
  let round = 0;
  for (const [pass, conflicts] of passes.entries()) {
    const isLong = pass > 0;
    const threads = isLong || circuit.size >= LEAST_NODES_FOR_THREADS ? context.threads : 1;
    const size = BLOCK_WORDS * (isLong ? 1 : Math.ceil(circuit.size / NODES_PER_BLOCK_OF_SEARCHES));
    for (let waiting = open; waiting.length > 0 && rounds.work < mostWork; ) {
      context.progress?.('Deciding faults', hard - open.length, hard);
      const chosen = waiting.slice(0, size);
      fills.fill(round++, rounds.planes);
      const steps = rounds.run(chosen, conflicts, threads, mostWork - rounds.work);
      open = open.filter(isOpen);
      const words = chosen.flatMap((fault, at) => (verdicts[fault] === Verdict.Testable ? at % BLOCK_WORDS : []));
      if (open.length > 0 && words.length > 0) {
        const blocks = Math.ceil(
          steps / (STEPS_PER_VARIED_NODE * (circuit.size + NODES_PER_INPUT * circuit.inputs.length + open.length)),
        );
        const detected = simulator.grade(selectFaults(faults, open), variations(rounds.planes, words, blocks, round));
        for (let at = 0; at < open.length; at++) if (detected[at] >= 0) verdicts[open[at]] = Verdict.Testable;
        open = open.filter(isOpen);
      }
      waiting = waiting.slice(size).filter(isOpen);
    }
  }
  rounds.dispose();
  simulator.dispose();
  context.progress?.('Deciding faults', hard, hard);
  const hardness = first.map((pattern) => (pattern < 0 ? RANDOM_PATTERNS : pattern));
  return { verdicts: verdicts.slice(), hardness, work: rounds.work };
}

export function withVerdict(verdicts: Uint8Array, wanted: Verdict): number[] {
  return indicesWhere(verdicts.length, (fault) => verdicts[fault] === wanted);
}
