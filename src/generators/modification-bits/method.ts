import { z } from 'zod';
import type { Random } from '../../random.js';
import { counterDuring, counterView, counterWidth, FIRST_STEERED_LOAD } from '../counters.js';
import { sourceLoader } from '../loads.js';
import { REGISTER_BIT_EQUIVALENTS, XOR_EQUIVALENTS } from '../logic/cost.js';
import type { Generator, GeneratorMethod } from '../method.js';
import { CubeStock } from '../search/cube-stock.js';
import { QUICK_SHARE, searchFreeRun } from '../search/free-run.js';
import { Steering } from '../search/steering.js';
import { effortKey, type Graded, Workbench } from '../search/workbench.js';
import { hexOf, sumOfUnits } from '../sources/polynomial.js';
import { flipsOf, type Modification, modificationSchema } from './modification.js';
import { addBits } from './search.js';

const options = {
  interval: z
    .int()
    .min(1)
    .optional()
    .describe('The patterns from one stored bit to the next. Default: as many as test.patterns has room for.'),
  injections: z.int().min(1).optional().describe('The stages that a stored bit is XORed into. Default: one in twelve.'),
  effort: effortKey,
};

/** The shares of the test that are tried for the first part, in which the source runs free. */
const FREE_SHARES = [0.5, 0.2, 0];
/** A full seed search follows the quick one only if that misses this few faults. */
const NEAR_MISSES = 6;
/** Attempts with different intervals go on until this many are made, or this many bits are solved. */
const MOST_ATTEMPTS = 16;
const BIT_BUDGET = 4000;
const ROM_WORD_BITS = 32;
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

const loader: GeneratorMethod<typeof options, Modification>['loader'] = ({ source, data }, shiftCycles, cells) =>
  sourceLoader(source, shiftCycles, cells, { flips: flipsOf(data) });

class BitSearch {
  private readonly stock: CubeStock;

  constructor(private readonly bench: Workbench) {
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
    const longer = addBits(bench, steering, data, this.stock);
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

/** Novak and Nosek (2000): a solved seed, and stored bits that deflect the source through the tests that it lacks. */
export const modificationBits: GeneratorMethod<typeof options, Modification> = {
  options,
  data: modificationSchema,
  remedy: 'Raise test.patterns, since a pattern takes one stored bit at most, or raise generator.width.',
  search: (problem, { interval, injections, effort }, context) =>
    Workbench.use(problem, effort, context, (bench) => {
      const search = new BitSearch(bench);
      return bench.keepOr(problem.earlier && search.extend(problem.earlier), () => search.fresh(interval, injections));
    }),
  loader,
  cost({ data: { bits, interval, stages } }) {
    const counterBits = counterWidth(bits.length + 1) + counterWidth(interval);
    return {
      gateEquivalents: bits ? XOR_EQUIVALENTS * stages.length + REGISTER_BIT_EQUIVALENTS * counterBits : 0,
      twoInputGates: bits ? stages.length : 0,
      storedBits: bits.length,
      phases: bits ? 2 : 1,
    };
  },
  module({ source, data: { firstLoad, interval, stages, bits } }) {
    if (!bits) return undefined;
    const words = (bits.match(new RegExp(`.{1,${ROM_WORD_BITS}}`, 'g')) as string[]).map((word) => ({
      bits: word.length,
      value: hexOf(BigInt(`0b${[...word].reverse().join('')}`), word.length),
    }));
    const view = {
      wordsLeftFirst: words.reverse(),
      stages: hexOf(sumOfUnits(stages), source.width),
      address: counterView(bits.length + 1),
      wait: counterView(interval),
      // A bit goes in as the load before its own ends.
      firstPattern: counterDuring(firstLoad - 1),
    };
    return { drives: 'source', view };
  },
};
