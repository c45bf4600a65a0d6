import { z } from 'zod';
import type { Source } from '../../../design/plan/source.js';
import { effortKey } from '../../../support/effort.js';
import { fixingLogic, type Layers, layersSchema } from '../fixing/fixes.js';
import { FixingSearch } from '../fixing/fixing-search.js';
import { networkCost } from '../logic/cost.js';
import { networkHardware } from '../logic/network-method.js';
import type { GeneratorMethod } from '../method.js';
import { bit, type Network, NetworkBuilder } from '../registers/network.js';
import { QUICK_SHARE, searchFreeRun } from '../search/free-run.js';
import { Workbench } from '../search/workbench.js';
import { fromHex } from '../sources/polynomial.js';
import { withSeed } from '../sources/source.js';

const options = {
  search: z
    .enum(['annealing', 'rectangles'])
    .default('annealing')
    .describe('rectangles only covers what the source misses; annealing first biases the patterns and picks a seed.'),
  heldBits: z
    .int()
    .min(0)
    .max(32)
    .default(4)
    .describe('For per-scan: how many bits of the source a decoder may read. Each that it does takes a flip-flop.'),
  effort: effortKey,
};

type Data = { readonly layers: Layers };

function networkOf({ taps }: Source, layers: Layers, shiftCycles: number): Network {
  const builder = new NetworkBuilder();
  const channels = taps.map((_, chain) => bit('channel', chain));
  return builder.build(fixingLogic(builder, channels, layers, shiftCycles));
}

/** Touba and McCluskey (1995): decoders force bits of chosen patterns, so that these become the missing tests. */
export const bitFixing: GeneratorMethod<typeof options, Data> = {
  options,
  data: z.object({ layers: layersSchema }),
  remedy: 'Raise test.patterns, so that more patterns are free to be changed.',
  search: (problem, { search, heldBits, effort }, context) =>
    Workbench.use(problem, effort, context, (bench) => {
      const { earlier, patterns, shiftCycles } = problem;
      const source =
        earlier?.source ?? (search === 'rectangles' ? problem.source() : searchFreeRun(bench, patterns, QUICK_SHARE));
      const pricing = {
        gate: (inputs: number): number => inputs / 2,
        layers: (layers: Layers): number => networkCost(networkOf(source, layers, shiftCycles)).gateEquivalents,
      };
      const fixing = new FixingSearch(bench, source, pricing, heldBits);
      const { seed, layers } =
        earlier || search === 'rectangles'
          ? fixing.complete(fromHex(source.seed), earlier?.data.layers ?? [])
          : fixing.anneal();
      return { source: withSeed(source, seed), patterns, data: { layers } };
    }),
  ...networkHardware<Data>(({ source, data }, shiftCycles) => networkOf(source, data.layers, shiftCycles)),
};
