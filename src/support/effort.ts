import { z } from 'zod';

/** Factors on the work that a search may do. Work is counted in gate evaluations, so it repeats on any machine. */
export const EFFORTS = { low: 0.2, normal: 1, high: 4 } as const;
export type EffortLevel = keyof typeof EFFORTS;

export const effortLevel = z.enum(Object.keys(EFFORTS) as EffortLevel[]);

/** A method's own `effort`: a level, or the factor itself. */
export function effortWithin(factor: z.ZodNumber) {
  return z
    .preprocess(
      (value) => (typeof value === 'string' ? value.toLowerCase() : value),
      z.union([effortLevel, factor], { error: 'must be low, normal, high or a number' }),
    )
    .default(EFFORTS.normal)
    .transform((value) => (typeof value === 'number' ? value : EFFORTS[value]))
    .describe(
      'How long the search tries: low, normal, high, or a factor on the work of normal. Default: the effort of the whole run.',
    );
}

export const effortKey = effortWithin(z.number().min(0.01).max(100));
