import { z } from 'zod';
import type { Generator, GeneratorMethod } from '../method.js';
import { counterView, counterWidth } from '../registers/counters.js';
import { Workbench } from '../search/workbench.js';
import { type Network, networkLoader, networkSchema } from './network.js';
import { NetworkSearch } from './search.js';

/** The paper's settings. */
const SOURCE_WIDTH = 64;
const USUAL_RANDOM_PATTERNS = 10_000;

const options = {
  randomPatterns: z
    .int()
    .min(0)
    .optional()
    .describe('The plain patterns that come first. Default: 10000, or a third of test.patterns if that is less.'),
  schedule: z
    .enum(['variable', 'fixed', 'shifts'])
    .default('variable')
    .describe(
      'How long a configuration lasts: its own number of patterns, patternsEach of them, or a number of shifts.',
    ),
  patternsEach: z
    .int()
    .min(1)
    .max(65_536)
    .default(1000)
    .describe('Under the fixed schedule, the patterns of each configuration.'),
  decluster: z
    .enum(['interleaver', 'restitch', 'none'])
    .default('interleaver')
    .describe(
      "What spreads a test's care bits over the network: an interleaver, another order of the chains, or nothing.",
    ),
};

/** The lengths of all configurations but the last, in patterns if none ends inside one, and otherwise in shifts. */
function lengthsOf({ configurations }: Network, shiftCycles: number): { lengths: number[]; inShifts: boolean } {
  const inShifts = configurations.some(({ shifts }) => shifts % shiftCycles !== 0);
  return {
    inShifts,
    lengths: configurations.slice(0, -1).map(({ shifts }) => (inShifts ? shifts : shifts / shiftCycles)),
  };
}

/** Li and Chakrabarty's reconfigurable interconnection network, with faults dropped by simulating every pattern. */
export const interconnect: GeneratorMethod<typeof options, Network> = {
  options,
  data: networkSchema,
  needs: { apply: 'per-scan', because: 'it switches taps to scan chains' },
  remedy: 'Raise test.patterns or scan.chains, or lower generator.randomPatterns or generator.patternsEach.',
  restitches: ({ decluster }) => decluster === 'restitch',
  search: (problem, { randomPatterns, schedule, patternsEach, decluster }, context) =>
    Workbench.use(problem, 1, context, (bench) => {
      const patterns = Math.min(
        problem.patterns,
        randomPatterns ?? Math.min(USUAL_RANDOM_PATTERNS, Math.floor(problem.patterns / 3)),
      );
      const source = problem.source(SOURCE_WIDTH);
      const plain = [{ shifts: Math.max(1, patterns) * problem.shiftCycles }];
      const data = { interleaved: decluster === 'interleaver' && source.taps.length > 1, configurations: plain };
      const extend = (start: Generator<Network>): ReturnType<typeof bench.grade<Network>> => {
        const { missed } = bench.grade(start, networkLoader);
        const first =
          start.patterns === 0 && missed.length > problem.allowedMisses
            ? { ...start, data: { ...data, configurations: [] } }
            : { ...start, patterns: Math.max(1, start.patterns) };
        return bench.grade(new NetworkSearch(bench, first, missed).run(schedule, patternsEach), networkLoader);
      };
      return bench.keepOr(problem.earlier && extend(problem.earlier), () => extend({ source, patterns, data }));
    }),
  loader: networkLoader,
  cost({ source, data }, shiftCycles) {
    const wired = data.configurations.filter(({ taps }) => taps);
    const [count, chains] = [wired.length, source.taps.length];
    const selects = count > 1 ? counterWidth(count) : 0;
    const { lengths } = lengthsOf(data, shiftCycles);
    const stored = lengths.slice(data.configurations.length - count);
    return {
      // The paper's unit: a switch for each tap, the decoder and the configuration counter.
      gateEquivalents: 0.5 * count * (chains + selects + 1) + 4.5 * selects,
      twoInputGates: count * (2 * chains + selects),
      storedBits: new Set(stored).size > 1 ? stored.length * counterWidth(Math.max(...stored)) : 0,
      phases: Math.max(1, count),
    };
  },
  module({ source, data }, shiftCycles) {
    const { lengths, inShifts } = lengthsOf(data, shiftCycles);
    const chains = source.taps.length;
    const view = {
      chains,
      inShifts,
      interleaved: data.interleaved,
      turn: counterView(chains),
      number: counterView(data.configurations.length),
      count: counterView(Math.max(1, ...lengths)),
      lastCounts: lengths.map((length) => length - 1),
      wirings: data.configurations.map(({ taps }) =>
        taps
          ? `{${taps
              .map((stage) => `stage_i[${stage}]`)
              .reverse()
              .join(', ')}}`
          : 'channel_i',
      ),
    };
    return { drives: 'chains', view };
  },
};
