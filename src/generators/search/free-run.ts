import { fromHex } from '../sources/polynomial.js';
import type { Source } from '../sources/source.js';
import { HardFaults, UNIFORM } from './hard-faults.js';
import { type SeedChoice, SeedSearch } from './seed-search.js';
import { SourceTable } from './source-table.js';
import type { Workbench } from './workbench.js';

const TRIAL_BUDGET = 1.5e7;
const MOST_TRIALS = 4000;

/** The best seed found for a source that runs free for this many patterns. `share` scales the trials. */
export function searchFreeRun(bench: Workbench, source: Source, patterns: number, share = 1): SeedChoice {
  const table = new SourceTable(bench, source, patterns);
  const hard = new HardFaults(bench, patterns);
  hard.survey(UNIFORM);
  hard.survey(UNIFORM);
  const trials = share * bench.simulations(TRIAL_BUDGET, MOST_TRIALS, patterns);
  return new SeedSearch(bench, hard, table).search(trials, undefined, fromHex(source.seed));
}
