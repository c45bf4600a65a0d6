import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Checkpoint } from '../../design/plan/plan.js';
import { type Bench, benchName, harnessText } from '../../output/emit/testbench.js';
import { YosysError } from '../../support/yosys/run.js';
import { DONE_EARLY, type Job, type Observation } from './back-end.js';
import { cycleLogic } from './cycle-logic.js';
import { type GateList, UnsupportedLogic } from './gate-list.js';
import { readGates } from './read-gates.js';
import { type Rhythm, SelfTestRun } from './self-test-run.js';

/** The emitted Verilog is read as gates, and 32 copies of those run from different power-up states. */
export async function bundled(job: Job, mostForYosys?: number): Promise<Observation> {
  return orFailure(() => runSelfTest(readGates(`${benchName(job)}_harness`, sourcesOf(job), mostForYosys), job));
}

/** The harness, and then the job's files. */
export function sourcesOf({ folder, files, ...bench }: Bench & Pick<Job, 'folder' | 'files'>): string[] {
  return [harnessText(bench), ...files.map((file) => readFileSync(join(folder, file), 'utf8'))];
}

export function orFailure<Result>(simulate: () => Result): Result | { readonly failure: string } {
  try {
    return simulate();
  } catch (error) {
    if (error instanceof YosysError) return { failure: `Yosys rejects the Verilog: ${error.message}` };
    if (error instanceof UnsupportedLogic) return { failure: error.message };
    throw error;
  }
}

/** The lock file has a checkpoint after each of the first patterns. */
export function rhythmOf([first, second = first]: readonly Checkpoint[]): Rhythm {
  return { from: first.cycles, period: (second.cycles - first.cycles) / Math.max(1, second.patterns - first.patterns) };
}

function runSelfTest(gates: GateList, { plan, stop }: Job): Observation {
  const run = new SelfTestRun(cycleLogic(gates));
  if (!run.runTo(stop.cycles, rhythmOf(plan.checkpoints))) return DONE_EARLY;
  const { words, ports } = run.model;
  const digits = (name: string): string =>
    ports[name]
      .map((slot) => (words[slot] === 0 ? '0' : words[slot] === -1 ? '1' : 'x'))
      .reverse()
      .join('');
  const bits = digits('signature');
  return {
    signature: bits.includes('x') ? 'x' : BigInt(`0b${bits}`).toString(16),
    done: digits('done') === '1',
    pass: digits('pass') === '1',
  };
}
