import { spawn } from 'node:child_process';
import type { Checkpoint } from '../../design/plan/plan.js';
import type { Bench } from '../../output/emit/testbench.js';
import { inputError } from '../../support/diagnostics.js';

export interface Job extends Bench {
  readonly folder: string;
  /** The Verilog to simulate, relative to `folder`. */
  readonly files: readonly string[];
  readonly stop: Checkpoint;
  /** An empty folder, removed afterwards. */
  readonly scratch: string;
  readonly threads: number;
}

/** The self-test's outputs after `stop.cycles` clock edges, or why they could not be had. */
export type Observation =
  { readonly signature: string; readonly done: boolean; readonly pass: boolean } | { readonly failure: string };

export const DONE_EARLY: Observation = { failure: 'bist_done rose early' };

export type BackEnd = (job: Job) => Promise<Observation>;

export function runProgram(
  program: string,
  args: readonly string[],
  cwd: string,
): Promise<{ ok: boolean; output: string }> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    child.on('error', () =>
      reject(inputError('SIMULATOR_MISSING', {}, `cannot run ${program}`, 'Install it, or use --simulator bundled.')),
    );
    child.on('close', (status) => resolve({ ok: status === 0, output }));
  });
}

/** Reads the line that the testbench and the Verilator harness print. */
export function parseObservation(output: string): Observation {
  if (output.includes('rose early')) return DONE_EARLY;
  const found = /signature=(\w+) done=(\w) pass=(\w)/.exec(output);
  return found
    ? { signature: found[1], done: found[2] === '1', pass: found[3] === '1' }
    : { failure: output.trim().slice(0, 2000) };
}
