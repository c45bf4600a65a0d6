import { readSignatures } from '../formats/tester/signatures.js';
import { readModel } from '../output/fault-model/model-file.js';
import { recoverOutput } from '../output/output-folder.js';
import { readLock } from '../planning/regenerate/lock-file.js';
import { inputError } from '../support/diagnostics.js';
import type { RunContext } from '../support/run-context.js';
import { type PatternRange, rankFaults } from './diagnose/rank-faults.js';
import { runContext } from './options.js';

export interface DiagnoseOptions extends Partial<RunContext> {
  /** The file of readings: a pattern count and a signature a line. */
  readonly signatures: string;
}

export interface Candidate {
  /** Candidates that the readings cannot tell apart share a rank. */
  readonly rank: number;
  readonly site: string;
  readonly net: string;
  readonly fault: string;
  /** Of the ranges between readings, how many it explains exactly. */
  readonly matches: number;
  /** It explains every reading. */
  readonly exact: boolean;
}

export interface DiagnoseResult {
  readonly readings: number;
  /** The ranges between readings that hold a failing pattern. Empty for a good chip. */
  readonly failingPatterns: readonly PatternRange[];
  readonly candidates: readonly Candidate[];
  /** Pattern counts whose signatures would narrow the first failing ranges down. */
  readonly readNext: readonly number[];
}

const MOST_CANDIDATES = 20;
const RANGES_TO_SPLIT = 4;

/** From the signatures of a failing chip to the faults that would give them. */
export async function diagnose(folder: string, options: DiagnoseOptions): Promise<DiagnoseResult> {
  recoverOutput(folder);
  const plan = readLock(folder);
  if (!plan)
    throw inputError(
      'NOT_AN_OUTPUT_FOLDER',
      { file: folder },
      'it has no lock file',
      'Name a folder that `bistgen generate` wrote.',
    );
  const readings = readSignatures(options.signatures, plan.patterns, plan.compactor.width);
  const { failing, suspects } = rankFaults(readModel(folder, plan), plan, readings, runContext(options));
  const candidates = suspects
    .filter(({ matches }, index) => index < MOST_CANDIDATES || matches === readings.length)
    .map(({ name, matches, agreements }) => {
      const rank = 1 + suspects.findIndex((other) => other.matches === matches && other.agreements === agreements);
      return { rank, ...name, matches, exact: matches === readings.length };
    });
  const readNext = failing
    .filter(({ first, last }) => first < last)
    .slice(0, RANGES_TO_SPLIT)
    .map(({ first, last }) => (first + last) >> 1);
  return { readings: readings.length, failingPatterns: failing, candidates, readNext };
}
