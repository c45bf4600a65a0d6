import { Piscina } from 'piscina';
import { BLOCK_WORDS } from '../engine/pattern-source.js';
import { randomPatterns } from '../engine/random-patterns.js';
import { Simulator } from '../engine/simulator.js';
import { type FaultSet, selectFaults } from '../faults/fault-set.js';
import type { Circuit } from '../netlist/circuit.js';
import { packageFile } from '../package-files.js';
import { Random } from '../random.js';
import type { RunContext } from '../run-context.js';
import { Filler, singleBlock } from './fill.js';
import type { Cube } from './implication.js';
import { type Effort, type SearchResult, TestGenerator } from './test-generator.js';
import { Verdict } from './verdict.js';

export interface Classification {
  readonly verdicts: Uint8Array;
  /** By fault: how many random patterns it took, or more than were tried. */
  readonly hardness: Int32Array;
}

const RANDOM_PATTERNS = 8192;
const QUICK: Effort = { backtracks: 4, conflicts: 2000 };
export const CONFLICT_LIMIT = 1_000_000;

/** Decides for every fault whether any test detects it: by random patterns, then by search, long ones on threads. */
export async function classifyFaults(
  circuit: Circuit,
  faults: FaultSet,
  context: RunContext,
  conflicts = CONFLICT_LIMIT,
): Promise<Classification> {
  const found = classifyQuickly(circuit, faults, context, Math.min(conflicts, QUICK.conflicts));
  const { verdicts } = found;
  const stubborn = conflicts > QUICK.conflicts ? withVerdict(verdicts, Verdict.Undecided) : [];
  if (stubborn.length === 0) return found;
  const effort = { backtracks: 0, conflicts };
  const generator = new TestGenerator(circuit, faults);
  const results =
    context.threads > 1 && stubborn.length > 1
      ? await searchOnThreads(circuit, faults, stubborn, effort, context.threads)
      : stubborn.map((fault) => generator.search(fault, effort));
  for (const [index, fault] of stubborn.entries()) verdicts[fault] = verdictOf(results[index]);
  return found;
}

export const withVerdict = (verdicts: Uint8Array, wanted: Verdict): number[] =>
  [...verdicts.keys()].filter((fault) => verdicts[fault] === wanted);

const verdictOf = (result: SearchResult): Verdict =>
  result === 'limit' ? Verdict.Undecided : result === 'none' ? Verdict.Redundant : Verdict.Testable;

/** On this thread alone, so a fault that needs more than `conflicts` stays undecided. */
export function classifyQuickly(
  circuit: Circuit,
  faults: FaultSet,
  context: RunContext,
  conflicts: number,
): Classification {
  const simulator = new Simulator(circuit, context);
  const first = simulator.grade(faults, randomPatterns(circuit.inputs.length, RANDOM_PATTERNS, 1));
  const verdicts = Uint8Array.from(first, (pattern) => (pattern < 0 ? Verdict.Undecided : Verdict.Testable));
  const generator = new TestGenerator(circuit, faults);
  const filler = new Filler(circuit, new Random(1));
  const hard = withVerdict(verdicts, Verdict.Undecided);
  let cubes: Cube[] = [];
  for (const [done, fault] of hard.entries()) {
    if (verdicts[fault] !== Verdict.Undecided) continue;
    context.progress?.('Deciding faults', done, hard.length);
    const result = generator.search(fault, { ...QUICK, conflicts });
    verdicts[fault] = verdictOf(result);
    if (typeof result !== 'string' && cubes.push(result) === BLOCK_WORDS) {
      const left = hard.filter((other) => verdicts[other] === Verdict.Undecided);
      const detected = simulator.grade(selectFaults(faults, left), singleBlock(filler.block(cubes)));
      for (const [index, other] of left.entries()) if (detected[index] >= 0) verdicts[other] = Verdict.Testable;
      cubes = [];
    }
  }
  simulator.dispose();
  context.progress?.('Deciding faults', hard.length, hard.length);
  return { verdicts, hardness: first.map((pattern) => (pattern < 0 ? RANDOM_PATTERNS : pattern)) };
}

async function searchOnThreads(
  circuit: Circuit,
  faults: FaultSet,
  chosen: readonly number[],
  effort: Effort,
  threads: number,
): Promise<SearchResult[]> {
  const pool = new Piscina({
    filename: packageFile('dist/atpg/search-worker.js'),
    minThreads: 1,
    maxThreads: threads,
    workerData: { circuit, faults, effort },
  });
  try {
    return await Promise.all(chosen.map((fault) => pool.run(fault)));
  } finally {
    await pool.destroy();
  }
}
