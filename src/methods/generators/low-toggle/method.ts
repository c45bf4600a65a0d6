import { z } from 'zod';
import { BLOCK_WORDS } from '../../../engines/engine/pattern-source.js';
import type { GeneratorMethod } from '../method.js';
import { counterWidth } from '../registers/counters.js';
import { cellLoader } from '../registers/scan-patterns.js';

const options = {
  toggleRate: z.literal([25, 12.5]).default(25).describe('The share of shifts, in %, at which a chain input changes.'),
};
const data = z.object({ holdBits: z.int().min(1).max(2) });

/** Stages far apart, any of which makes the chains repeat their last bit. */
const holdStages = (width: number, bits: number): number[] =>
  Array.from({ length: bits }, (_, bit) => Math.floor((bit * width) / bits));

const shape = ({ toggleRate }: z.output<z.ZodObject<typeof options>>): z.output<typeof data> => ({
  holdBits: Math.log2(50 / toggleRate),
});

/** Random patterns in which the chains often repeat their last bit, so that shifting draws less power. */
export const lowToggle: GeneratorMethod<typeof options, z.output<typeof data>> = {
  options,
  data,
  needs: { apply: 'per-scan', because: 'it shapes the bits that are shifted' },
  remedy: 'Raise testPoints.max, test.patterns or generator.toggleRate.',
  shape,
  search: ({ source, patterns }, settings) => ({ source: source(), patterns, data: shape(settings) }),
  loader({ source, data: { holdBits } }, shiftCycles, cells) {
    const taps = [...source.taps, ...holdStages(source.width, holdBits).map((stage) => [stage])];
    const all = taps.flatMap((_, chain) => Array.from({ length: shiftCycles }, (_, depth) => ({ chain, depth })));
    const load = cellLoader({ ...source, taps }, shiftCycles, all);
    const bits = new Int32Array(all.length * BLOCK_WORDS);
    const perChain = shiftCycles * BLOCK_WORDS;
    const [firstHold, lastHold] = [source.taps.length * perChain, (taps.length - 1) * perChain];
    return (firstLoad, planes) => {
      load(firstLoad, bits);
      for (let start = 0; start < firstHold; start += perChain) {
        for (let at = perChain - BLOCK_WORDS - 1; at >= 0; at--) {
          const hold = bits[firstHold + at] | bits[lastHold + at];
          bits[start + at] = (hold & bits[start + at + BLOCK_WORDS]) | (~hold & bits[start + at]);
        }
      }
      for (const [index, { chain, depth }] of cells.entries()) {
        const from = chain * perChain + depth * BLOCK_WORDS;
        planes.set(bits.subarray(from, from + BLOCK_WORDS), index * BLOCK_WORDS);
      }
    };
  },
  cost({ source, data: { holdBits } }, shiftCycles) {
    const decoder = counterWidth(shiftCycles) + holdBits - 1;
    // A multiplexer is three gates of two inputs, and a flip-flop about six.
    const gates = decoder + 9 * source.taps.length;
    return { gateEquivalents: gates, twoInputGates: gates, storedBits: 0, phases: 1 };
  },
  module: ({ source, data: { holdBits } }) => ({
    drives: 'chains',
    view: { holdStages: holdStages(source.width, holdBits) },
  }),
};
