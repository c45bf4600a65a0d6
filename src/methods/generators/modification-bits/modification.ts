import { z } from 'zod';
import { natural } from '../../../support/schemas.js';
import type { GeneratorMethod } from '../method.js';
import { type Flips, sourceLoader } from '../registers/loads.js';
import { sumOfUnits } from '../sources/polynomial.js';

/** From `firstLoad` on, a stored bit is XORed into some `stages` before every `interval`th load. */
export const modificationSchema = z.object({
  firstLoad: natural,
  interval: z.int().min(1),
  stages: z.array(natural).min(1),
  bits: z.string().regex(/^[01]*$/),
});
export type Modification = z.output<typeof modificationSchema>;

export function flipsOf({ firstLoad, interval, stages, bits }: Modification): Flips {
  const flip = sumOfUnits(stages);
  return new Map([...bits].flatMap((bit, index) => (bit === '1' ? [[firstLoad + index * interval, flip]] : [])));
}

export const loader: GeneratorMethod<never, Modification>['loader'] = ({ source, data }, shiftCycles, cells) =>
  sourceLoader(source, shiftCycles, cells, { flips: flipsOf(data) });
