import { z } from 'zod';
import type { PointMethod } from '../method.js';
import { ScanPathShaper } from './shaper.js';

const options = {
  order: z
    .enum(['apart', 'netlist'])
    .default('apart')
    .describe('apart orders each chain so that few points are needed; netlist keeps the order of the flip-flops.'),
  bothValues: z
    .enum(['gates', 'flip-flop'])
    .default('gates')
    .describe('What a link gets that must launch both values: an AND and an OR gate, or a dummy flip-flop.'),
};
export type ScanPathOptions = z.output<z.ZodObject<typeof options>>;

/** Wang and Chakradhar, 2003. It leaves the design's logic alone, and puts its points into the chains. */
export const scanPath: PointMethod<typeof options> = {
  options,
  aim: 'launch',
  addsNone: true,
  shaper: (chosen, job) => new ScanPathShaper(chosen, job),
  chainOrder: ({ order }) => (order === 'netlist' ? undefined : order),
  select: ({ seed }) => ({ points: [], seed }),
};
