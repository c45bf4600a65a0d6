import { z } from 'zod';
import { effortKey } from '../../../support/effort.js';
import { networkCost } from '../logic/cost.js';
import { gateTexts, literalText } from '../logic/network-method.js';
import type { Generator, GeneratorMethod } from '../method.js';
import { channelsFor, channelText } from '../parts/channels.js';
import { loadedPatterns } from '../registers/loads.js';
import { HardFaults } from '../search/hard-faults.js';
import { type Graded, Workbench } from '../search/workbench.js';
import { withRandomSeed } from '../sources/source.js';
import { MarkovFit } from './fit.js';
import { decoderNetwork, SIGNALS } from './logic.js';
import { fitAsPaper } from './paper.js';
import { type Markov, markovLoader, markovSchema, RANDOM_BITS } from './source.js';

const options = {
  states: z.literal([2, 4]).default(4).describe('The source remembers one bit with 2 states, and two with 4.'),
  phases: z
    .int()
    .min(1)
    .max(32)
    .default(8)
    .describe('The most phases. All but the last have the same power of two for a length.'),
  virtualChain: z
    .literal([4, 8, 16, 32, 64, 128, 256])
    .default(32)
    .describe('The shifts that share one set of probabilities.'),
  search: z
    .enum(['chances', 'paper'])
    .optional()
    .describe(
      "chances fits the sources to each cube's exact chance; paper fits them to mean weights. Default: chances.",
    ),
  inversionThreshold: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('For paper: how much an inversion must change the chance of a 1. Default: 0.3.'),
  effort: effortKey,
};

/** The paper calls this DeltaTh, and gives no value. */
const USUAL_THRESHOLD = 0.3;
const MOST_ROUNDS = 24;
/** In missed faults for a gate equivalent. It starts high, so that only logic that helps many faults is built. */
const FIRST_PRICE = 0.8;
/** A lower price would buy gates for faults that are safe already, so from here on the unsafe ones gain weight instead. */
const LEAST_PRICE = 0.2;
/** After these the price falls again, since the target matters more than the gates. */
const THRIFTY_ROUNDS = 14;
/** Seeds are tried once fewer misses than this are to be expected. */
const SMALL_RISK = 6;
const TRIAL_BUDGET = 1.5e7;
const MOST_TRIALS = 60;

/** Lowers the price of a gate and then weights the faults, round by round, until some seed meets the target. */
function fitSources(bench: Workbench, start: Generator<Markov>, states: 2 | 4, keepsSeed: boolean): Graded<Markov> {
  const { allowedMisses, shiftCycles, cells, patterns } = bench.problem;
  const fit = new MarkovFit(bench, start.data, states);
  const hard = new HardFaults(bench, patterns);
  let best = bench.grade(start, markovLoader);
  const weights = new Map<number, number>();
  let price = keepsSeed && start.data.terms.length > 0 ? FIRST_PRICE / 20 : FIRST_PRICE;
  for (let round = 0; round < MOST_ROUNDS && bench.shortfall(best) > 0; round++) {
    bench.context.progress?.('Fitting the sources', round, MOST_ROUNDS);
    if (round === 0) hard.survey(fit);
    const { leaders } = hard;
    fit.improve(
      leaders,
      leaders.map(({ fault }) => weights.get(fault) ?? 1),
      price,
    );
    hard.survey(fit);
    const risk = hard.leaders.reduce((sum, { expected }) => sum + Math.exp(-expected), 0) - allowedMisses;
    if (price <= LEAST_PRICE)
      for (const { fault, expected } of hard.all)
        weights.set(fault, (weights.get(fault) ?? 1) * (1 + Math.exp(-expected)));
    if (price > LEAST_PRICE || round >= THRIFTY_ROUNDS) price *= risk < SMALL_RISK ? 0.7 : 0.6;
    const isLast = round + 1 === MOST_ROUNDS;
    const trials =
      risk < SMALL_RISK || isLast ? (keepsSeed ? 1 : bench.simulations(TRIAL_BUDGET, MOST_TRIALS, patterns)) : 0;
    const watched = bench.list(hard.all.filter(({ expected }) => expected < 20).map(({ fault }) => fault));
    for (let trial = 0; trial < trials && bench.shortfall(best) > 0; trial++) {
      const source = trial === 0 ? start.source : withRandomSeed(start.source, bench.random);
      const candidate = { source, patterns, data: fit.data };
      const missed = bench.missed(watched, loadedPatterns(markovLoader(candidate, shiftCycles, cells), patterns));
      const found = missed.length < best.missed.length && bench.grade(candidate, markovLoader);
      if (found && found.missed.length < best.missed.length) best = found;
    }
  }
  return best;
}

/** Basturkmen, Reddy and Pomeranz's Markov sources, fitted to the cubes' exact chances in place of their mean weights. */
export const markov: GeneratorMethod<typeof options, Markov> = {
  options,
  data: markovSchema,
  needs: { apply: 'per-scan', because: 'it shapes the bits that are shifted' },
  remedy: 'Raise test.patterns or generator.phases, or lower generator.virtualChain.',
  search: (problem, { states, phases, virtualChain, search, inversionThreshold = USUAL_THRESHOLD, effort }, context) =>
    Workbench.use(problem, effort, context, (bench) =>
      bench.keepOr(problem.earlier && fitSources(bench, problem.earlier, states, true), () => {
        const { patterns, shiftCycles, isSeedFixed } = problem;
        const source = problem.source();
        const phaseBits = Math.ceil(Math.log2(Math.ceil(patterns / phases)));
        const plain = (): number[][] => source.taps.map(() => new Array(Math.ceil(shiftCycles / virtualChain)).fill(0));
        const settings = Array.from({ length: Math.ceil(patterns / 2 ** phaseBits) }, plain);
        const data = { phaseBits, segmentBits: Math.log2(virtualChain), settings, terms: [] };
        const start = { source, patterns, data };
        return search === 'paper'
          ? fitAsPaper(bench, start, states, inversionThreshold)
          : fitSources(bench, start, states, isSeedFixed);
      }),
    ),
  loader: markovLoader,
  cost: ({ data }, shiftCycles) => ({
    ...networkCost(decoderNetwork(data, shiftCycles)),
    phases: data.settings.length,
  }),
  module({ source, data }, shiftCycles) {
    const network = decoderNetwork(data, shiftCycles);
    const channels = channelsFor(source, RANDOM_BITS);
    const sources = source.taps.map((_, chain) => ({
      ...Object.fromEntries(
        SIGNALS.map((signal, index) => [signal, literalText(network.outputs[chain * SIGNALS.length + index])]),
      ),
      second: channelText(channels[RANDOM_BITS * chain + 1]),
      third: channelText(channels[RANDOM_BITS * chain + 2]),
    }));
    return { drives: 'chains', view: { gates: gateTexts(network), sources } };
  },
};
