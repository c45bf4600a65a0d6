import { z } from 'zod';
import type { GeneratorMethod } from '../method.js';
import { cellLoader } from '../registers/scan-patterns.js';

export const PLAIN_METHOD = 'random';

/** The patterns of the source, unchanged. */
export const random: GeneratorMethod = {
  options: {},
  data: z.null(),
  isPlain: true,
  remedy: 'Choose a generator.method that embeds tests, such as bit-fixing.',
  search: ({ source, patterns }) => ({ source: source(), patterns, data: null }),
  loader: ({ source }, shiftCycles, cells) => cellLoader(source, shiftCycles, cells),
  cost: () => ({ gateEquivalents: 0, twoInputGates: 0, storedBits: 0, phases: 1 }),
  module: () => undefined,
};
