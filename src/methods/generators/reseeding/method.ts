import { z } from 'zod';
import { randomPatterns as uniformPatterns } from '../../../engines/engine/random-patterns.js';
import { effortKey } from '../../../support/effort.js';
import { XOR_EQUIVALENTS } from '../logic/cost.js';
import type { Generator, GeneratorMethod } from '../method.js';
import { counterDuring, counterWidth, FIRST_STEERED_LOAD } from '../registers/counters.js';
import { sourceLoader } from '../registers/loads.js';
import { QUICK_SHARE, searchFreeRun } from '../search/free-run.js';
import { Steering } from '../search/steering.js';
import { type InputCube, Workbench } from '../search/workbench.js';
import { addSeeds } from './search.js';
import { flipsOf, type Seeds, seedBitsByStage, seedsSchema } from './seeds.js';

const USUAL_RANDOM_PATTERNS = 10_000;
/** With this many more unknowns than equations, all but one cube in a million can be solved (Koenemann, 1991). */
const SPARE_BITS = 20;

const options = {
  randomPatterns: z
    .int()
    .min(FIRST_STEERED_LOAD)
    .optional()
    .describe('The patterns before the first seed. Default: 10000, or half of test.patterns if that is less.'),
  effort: effortKey,
};

const loader: GeneratorMethod<typeof options, Seeds>['loader'] = ({ source, data }, shiftCycles, cells) =>
  sourceLoader(source, shiftCycles, cells, { flips: flipsOf(data, source.width) });

/** The random patterns, from a register wide enough for the tests of the faults that such patterns miss. */
function randomPhase(bench: Workbench, patterns: number): Generator<Seeds> {
  const { problem } = bench;
  const missed = bench.missedTargets(uniformPatterns(bench.inputs, Math.ceil(patterns / 2), problem.seed));
  const careBits = missed.reduce((most, fault) => Math.max(most, (bench.test(fault) as InputCube).length), 0);
  const source = searchFreeRun(bench, patterns, QUICK_SHARE, careBits + SPARE_BITS);
  return { source, patterns, data: { randomPatterns: patterns, banks: [] } };
}

/** Seeds solved over GF(2), each of which packs several cubes into one pattern. Later seeds are shorter. */
export const reseeding: GeneratorMethod<typeof options, Seeds> = {
  options,
  data: seedsSchema,
  remedy: 'Raise test.patterns above generator.randomPatterns, or raise generator.width.',
  search: (problem, { randomPatterns, effort }, context) =>
    Workbench.use(problem, effort, context, (bench) => {
      const usual = Math.max(FIRST_STEERED_LOAD, Math.min(USUAL_RANDOM_PATTERNS, problem.patterns >> 1));
      const start = problem.earlier ?? randomPhase(bench, Math.min(problem.patterns, randomPatterns ?? usual));
      const { source, data } = start;
      const steering = new Steering(
        bench,
        source,
        bench.grade(start, loader).missed,
        start.patterns,
        flipsOf(data, source.width),
      );
      const banks = addSeeds(bench, steering, data.banks);
      return { source, patterns: steering.load, data: { ...data, banks } };
    }),
  loader,
  cost({ source, data: { banks } }) {
    const flipped = banks.length > 0 ? source.width : 0;
    return {
      gateEquivalents: XOR_EQUIVALENTS * flipped,
      twoInputGates: flipped,
      // Where each bank ends, and how long its seeds are, is stored too.
      storedBits: banks.reduce(
        (sum, { bits, seeds }) =>
          sum + bits * seeds.length + counterWidth(seeds.length + 1) + counterWidth(source.width),
        0,
      ),
      phases: 1 + banks.length,
    };
  },
  module({ source: { width }, data }) {
    let load = data.randomPatterns;
    const banks = data.banks.map(({ bits, seeds }) => ({
      bits,
      msb: bits - 1,
      // A seed goes in as the load before its own ends.
      words: seeds.map((seed) => ({ seed, address: counterDuring(load++ - 1) })),
    }));
    const wiring = data.banks.map(({ bits }) => seedBitsByStage(bits, width));
    const flips = Array.from({ length: width }, (_, stage) =>
      wiring.map((bits, bank) => `bank${bank}[${bits[stage]}]`),
    );
    const view = {
      banks,
      flipsLeftFirst: flips.map((terms, stage) => ({ stage, value: terms.join(' | ') })).reverse(),
      randomPatterns: data.randomPatterns,
    };
    return banks.length > 0 ? { drives: 'source', view } : undefined;
  },
};
