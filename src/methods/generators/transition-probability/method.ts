import { z } from 'zod';
import { effortKey } from '../../../support/effort.js';
import type { GeneratorMethod } from '../method.js';
import { channelsFor, channelText } from '../parts/channels.js';
import { counterView } from '../registers/counters.js';
import { Workbench } from '../search/workbench.js';
import { PairSearch } from './search.js';
import { type Pairs, pairsLoader, pairsSchema } from './toggles.js';

const USUAL_PAIRS = 8;

const options = {
  testsEach: z.int().min(1).optional().describe('The tests of each probability. Default: an eighth of test.patterns.'),
  steps: z.literal([32, 64, 128]).default(128).describe('A probability is a whole number over this.'),
  search: z
    .enum(['likeliest', 'paper'])
    .default('likeliest')
    .describe('likeliest tries the pairs that the remaining tests favour; paper takes them by rising probability.'),
  effort: effortKey,
};

/** Pomeranz's scan patterns from transition probabilities: a T flip-flop for each chain, and a short list of biases. */
export const transitionProbability: GeneratorMethod<typeof options, Pairs> = {
  options,
  data: pairsSchema,
  needs: { apply: 'per-scan', because: 'it shapes the bits that are shifted' },
  remedy: 'Raise test.patterns, or choose markov or interconnect, which aim at single cells.',
  search: (problem, { testsEach = Math.ceil(problem.patterns / USUAL_PAIRS), steps, search, effort }, context) =>
    Workbench.use(problem, effort, context, (bench) =>
      bench.keepOr(problem.earlier && new PairSearch(bench, problem.earlier).forward(false), () => {
        const data = { bits: Math.log2(steps), testsEach, pairs: [] };
        const pairs = new PairSearch(bench, { source: problem.source(), patterns: 0, data });
        return pairs.reverse(search === 'paper' ? pairs.forward(true) : pairs.persist());
      }),
    ),
  loader: pairsLoader,
  cost({ source, data: { bits, pairs } }) {
    // Each chain has a flip-flop, its XOR and multiplexer, a comparator, and two XORs for each further random bit.
    const perChain = 8 + 1.5 * bits + 5 * (bits - 1);
    return {
      gateEquivalents: perChain * source.taps.length,
      twoInputGates: (4 + 3 * bits + 2 * (bits - 1)) * source.taps.length,
      storedBits: pairs.length * (bits + 1),
      phases: pairs.length,
    };
  },
  module({ source, data: { bits, testsEach, pairs } }) {
    const channels = channelsFor(source, bits);
    const view = {
      bits,
      kMsb: bits - 1,
      chains: source.taps.length,
      pairs: pairs.map((pair, index) => ({
        ...pair,
        next: (index + 1) % pairs.length,
        nextStart: pairs[(index + 1) % pairs.length].start,
      })),
      number: counterView(pairs.length),
      test: counterView(testsEach),
      randoms: source.taps.map((_, chain) =>
        channels
          .slice(chain * bits, (chain + 1) * bits)
          .map((stages) => channelText(stages))
          .reverse()
          .join(',\n    '),
      ),
    };
    return { drives: 'chains', view };
  },
};
