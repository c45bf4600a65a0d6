import { z } from 'zod';
import { hexOf } from '../../../support/bits.js';
import { effortKey } from '../../../support/effort.js';
import { REGISTER_BIT_EQUIVALENTS, XOR_EQUIVALENTS } from '../logic/cost.js';
import type { GeneratorMethod } from '../method.js';
import { counterDuring, counterView, counterWidth } from '../registers/counters.js';
import { Workbench } from '../search/workbench.js';
import { sumOfUnits } from '../sources/polynomial.js';
import { BY_GAIN } from './gain.js';
import { loader, type Modification, modificationSchema } from './modification.js';
import { BitSearch } from './schedule.js';
import { NEAREST } from './search.js';

const options = {
  interval: z
    .int()
    .min(1)
    .optional()
    .describe('The patterns from one stored bit to the next. Default: as many as test.patterns has room for.'),
  injections: z.int().min(1).optional().describe('The stages that a stored bit is XORed into. Default: one in twelve.'),
  search: z
    .enum(['nearest', 'paper'])
    .optional()
    .describe(
      'nearest aims at whichever of many cubes takes the fewest bits; paper ranks three by their gain. Default: nearest.',
    ),
  effort: effortKey,
};

const ROM_WORD_BITS = 32;

/** Novak and Nosek (2000): a solved seed, and stored bits that deflect the source through the tests that it lacks. */
export const modificationBits: GeneratorMethod<typeof options, Modification> = {
  options,
  data: modificationSchema,
  remedy: 'Raise test.patterns, since a pattern takes one stored bit at most, or raise generator.width.',
  search: (problem, { interval, injections, search: rule, effort }, context) =>
    Workbench.use(problem, effort, context, (bench) => {
      const search = new BitSearch(bench, rule === 'paper' ? BY_GAIN : NEAREST);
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
