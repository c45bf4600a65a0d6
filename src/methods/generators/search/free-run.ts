import type { Source } from '../../../design/plan/source.js';
import { withSeed } from '../sources/source.js';
import { HardFaults, UNIFORM } from './hard-faults.js';
import { type SeedChoice, SeedSearch } from './seed-search.js';
import { SourceTable } from './source-table.js';
import type { Workbench } from './workbench.js';

const TRIAL_BUDGET = 1.5e7;
const MOST_TRIALS = 4000;
/** Wired straight to the inputs, a register's feedback decides which cubes can follow one another. */
const PER_CLOCK_VARIANTS = 4;
/** The share of a full search that is enough to start from. */
export const QUICK_SHARE = 0.15;

/** The best feedback and seed found for a source that runs free for this many patterns. `share` scales the trials. */
export function searchFreeRun(bench: Workbench, patterns: number, share: number, wantedWidth = 0): Source {
  const { problem } = bench;
  if (problem.isSeedFixed) return problem.source(wantedWidth);
  const seen = Math.min(patterns, bench.patterns);
  const hard = new HardFaults(bench, seen);
  hard.survey(UNIFORM);
  hard.survey(UNIFORM);
  const trials = share * bench.simulations(TRIAL_BUDGET, MOST_TRIALS, seen);
  const variants = problem.isPerClock ? PER_CLOCK_VARIANTS : 1;
  const tryVariant = (variant: number): SeedChoice & { source: Source; seeds: SeedSearch } => {
    const source = problem.source(wantedWidth, variant);
    const seeds = new SeedSearch(bench, hard, new SourceTable(bench, source, seen));
    return { source, seeds, ...seeds.search(trials / 2 / variants) };
  };
  let best = tryVariant(0);
  for (let variant = 1; variant < variants && bench.shortfall(best) > 0; variant++) {
    const other = tryVariant(variant);
    if (other.missed.length < best.missed.length) best = other;
  }
  return withSeed(best.source, best.seeds.search(trials / 2, undefined, best.seed).seed);
}
