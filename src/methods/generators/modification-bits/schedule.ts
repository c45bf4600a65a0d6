import type { Random } from '../../../support/random.js';
import type { Generator } from '../method.js';
import { FIRST_STEERED_LOAD } from '../registers/counters.js';
import { CubeStock } from '../search/cube-stock.js';
import { QUICK_SHARE, searchFreeRun } from '../search/free-run.js';
import { Steering } from '../search/steering.js';
import type { Graded, Workbench } from '../search/workbench.js';
import { flipsOf, loader, type Modification } from './modification.js';
import { addBits, type StepRule } from './search.js';

/** The shares of the test that are tried for the first part, in which the source runs free. */
const FREE_SHARES = [0.5, 0.2, 0];
/** A full seed search follows the quick one only if that misses this few faults. */
const NEAR_MISSES = 6;
/** Attempts with different intervals go on until this many are made, or this many bits are solved. */
const MOST_ATTEMPTS = 16;
const BIT_BUDGET = 4000;
/** A bit spreads by a stage a clock, so from a single stage it would take long to reach a wide register's far end. */
const STAGES_PER_INJECTION = 12;

/** One stage from each of `count` equal stretches; at random, since a regular spacing would repeat the same equations. */
function spreadStages(width: number, count: number, random: Random): number[] {
  const stretch = Math.max(1, width / count);
  const stages = Array.from({ length: Math.min(width, count) }, (_, index) =>
    Math.floor((index + random.fraction()) * stretch),
  );
  return count === 1 ? [0] : [...new Set(stages)];
}

/** Chooses the seed, the length of the free run and the interval that need the fewest stored bits. */
export class BitSearch {
  private readonly stock: CubeStock;

  constructor(
    private readonly bench: Workbench,
    private readonly rule: StepRule,
  ) {
    this.stock = new CubeStock(bench);
  }

  /** Goes on from a generator's last pattern, or from its next stored bit if that comes earlier. */
  extend(start: Generator<Modification>): Graded<Modification> {
    const { bench } = this;
    const { source, data } = start;
    const kept = bench.grade(start, loader);
    if (bench.shortfall(kept) === 0) return kept;
    const loads = Math.min(start.patterns, data.firstLoad + data.bits.length * data.interval);
    const { missed } = loads === start.patterns ? kept : bench.grade({ ...start, patterns: loads }, loader);
    const steering = new Steering(bench, source, missed, loads, flipsOf(data));
    const longer = addBits(bench, steering, data, this.stock, this.rule);
    return bench.grade(
      { source, data: longer, patterns: steering.isDone && steering.load > 0 ? steering.load : bench.problem.patterns },
      loader,
    );
  }

  fresh(givenInterval: number | undefined, injections: number | undefined): Graded<Modification> {
    const { bench } = this;
    const { patterns } = bench.problem;
    const { width } = bench.problem.source();
    const stages = spreadStages(width, injections ?? Math.ceil(width / STAGES_PER_INJECTION), bench.random);
    const freeRun = (loads: number, share: number): Generator<Modification> => ({
      source: searchFreeRun(bench, loads, share),
      patterns: loads,
      data: { firstLoad: loads, interval: 1, stages, bits: '' },
    });
    let best = bench.grade(freeRun(patterns, QUICK_SHARE), loader);
    const consider = (found: Graded<Modification>): Graded<Modification> => {
      if ((bench.shortfall(found) - bench.shortfall(best) || found.data.bits.length - best.data.bits.length) < 0)
        best = found;
      return found;
    };
    if (bench.shortfall(best) > 0 && bench.shortfall(best) <= NEAR_MISSES)
      consider(bench.grade(freeRun(patterns, 1), loader));
    for (const share of FREE_SHARES) {
      const firstLoad = Math.max(FIRST_STEERED_LOAD, Math.floor(share * patterns));
      if (bench.shortfall(best) === 0 || firstLoad >= patterns) continue;
      const start = freeRun(firstLoad, QUICK_SHARE);
      const attempt = (interval: number) => consider(this.extend({ ...start, data: { ...start.data, interval } }));
      if (bench.shortfall(attempt(givenInterval ?? 1)) > 0) continue;
      // A longer interval gives each bit more patterns in which a cube may appear, until the patterns run out.
      for (
        let tries = 0, spent = 0, room = 1;
        tries < bench.effort * MOST_ATTEMPTS && spent < bench.effort * BIT_BUDGET;
        tries++
      ) {
        const interval = givenInterval ?? Math.floor((room * (patterns - firstLoad)) / (best.data.bits.length + 1));
        const found = attempt(Math.max(1, interval));
        spent += found.data.bits.length;
        room *= bench.shortfall(found) > 0 ? 0.9 : 1.05;
      }
    }
    return best;
  }
}
