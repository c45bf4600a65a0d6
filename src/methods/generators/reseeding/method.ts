import { z } from 'zod';
import { randomPatterns as uniformPatterns } from '../../../engines/engine/random-patterns.js';
import { effortKey } from '../../../support/effort.js';
import { XOR_EQUIVALENTS } from '../logic/cost.js';
import type { Generator, GeneratorMethod } from '../method.js';
import { counterDuring, counterWidth, FIRST_STEERED_LOAD } from '../registers/counters.js';
import { loadedPatterns, sourceLoader } from '../registers/loads.js';
import { dropFaults } from '../search/fault-dropping.js';
import { QUICK_SHARE, searchFreeRun } from '../search/free-run.js';
import { Steering } from '../search/steering.js';
import { type InputCube, Workbench } from '../search/workbench.js';
import { addSeeds } from './search.js';
import { bankStarts, flipsOf, MOST_RUN_BITS, type Seeds, seedBitsByStage, seedsSchema } from './seeds.js';

/** With this many more unknowns than equations, all but one cube in a million can be solved (Koenemann, 1991). */
const SPARE_BITS = 20;

const options = {
  randomPatterns: z
    .int()
    .min(FIRST_STEERED_LOAD)
    .optional()
    .describe('The patterns before the first seed. Default: half of test.patterns.'),
  patternsEach: z
    .int()
    .min(1)
    .optional()
    .describe(
      'The most patterns that one seed gives. More of them save stored bits. Default: 1 if randomPatterns is set, otherwise as many as test.patterns has room for.',
    ),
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

/** Appends seeds for the faults that a generator misses. The test ends with the last pattern that detects one. */
function extend(bench: Workbench, start: Generator<Seeds>, mostRun: number): Generator<Seeds> {
  const { source, data } = start;
  const { shiftCycles, cells, patterns: limit, allowedMisses } = bench.problem;
  const { missed } = bench.grade(start, loader);
  if (missed.length <= allowedMisses) return start;
  // The last run, which may have been cut short, is finished first.
  const end = Math.min(limit, bankStarts(data)[data.banks.length]);
  const left = end > start.patterns ? bench.grade({ ...start, patterns: end }, loader).missed : missed;
  const steering = new Steering(bench, source, left, end, flipsOf(data, source.width));
  const banks = addSeeds(bench, steering, data.banks, mostRun);
  const longer = { source, patterns: steering.load, data: { ...data, banks } };
  if (!banks.at(-1)?.runBits) return longer;
  const applied = loadedPatterns(loader(longer, shiftCycles, cells), longer.patterns);
  return { ...longer, patterns: Math.max(start.patterns, dropFaults(bench, bench.list(missed), applied).useful) };
}

/** Seeds solved over GF(2), each of which packs several cubes into one pattern of its run. Later seeds are shorter. */
export const reseeding: GeneratorMethod<typeof options, Seeds> = {
  options,
  data: seedsSchema,
  remedy: 'Raise test.patterns above generator.randomPatterns, or raise generator.width.',
  search: (problem, { randomPatterns, patternsEach, effort }, context) =>
    Workbench.use(problem, effort, context, (bench) => {
      const usual = Math.max(FIRST_STEERED_LOAD, problem.patterns >> 1);
      const start = problem.earlier ?? randomPhase(bench, Math.min(problem.patterns, randomPatterns ?? usual));
      return extend(bench, start, patternsEach ?? (randomPatterns === undefined ? Infinity : 1));
    }),
  loader,
  cost({ source, data: { banks } }) {
    const flipped = banks.length > 0 ? source.width : 0;
    const runField = banks.some(({ runBits }) => runBits) ? counterWidth(MOST_RUN_BITS + 1) : 0;
    return {
      gateEquivalents: XOR_EQUIVALENTS * flipped,
      twoInputGates: flipped,
      // Where each bank ends, and how long its seeds and their runs are, is stored too.
      storedBits: banks.reduce(
        (sum, { bits, seeds }) =>
          sum + bits * seeds.length + counterWidth(seeds.length + 1) + counterWidth(source.width) + runField,
        0,
      ),
      phases: 1 + banks.length,
    };
  },
  module({ source: { width }, data }) {
    const starts = bankStarts(data);
    const banks = data.banks.map(({ bits, runBits = 0, seeds }, bank) => {
      // A seed goes in as the load before its own ends.
      const first = counterDuring(starts[bank] - 1);
      // The run of a lone seed may be longer than the counter counts.
      const low = seeds.length > 1 ? runBits : 0;
      return {
        bits,
        msb: bits - 1,
        run: low > 0 && { patterns: 1 << low, bits: low, msb: low - 1, offset: first % (1 << low) },
        words: seeds.map((seed, index) => ({ seed, address: (first >> low) + index })),
      };
    });
    const wiring = data.banks.map(({ bits }) => seedBitsByStage(bits, width));
    const flips = Array.from({ length: width }, (_, stage) =>
      wiring.map((bits, bank) => `bank${bank}[${bits[stage]}]`),
    );
    const view = {
      banks,
      flipsLeftFirst: flips.map((terms, stage) => ({ stage, value: terms.join(' | ') })).reverse(),
      randomPatterns: data.randomPatterns,
      hasRuns: data.banks.some(({ runBits }) => runBits),
    };
    return banks.length > 0 ? { drives: 'source', view } : undefined;
  },
};
