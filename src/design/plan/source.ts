import { z } from 'zod';
import { hex, natural } from '../../support/schemas.js';

const feedbackSchemas = [
  z.object({ kind: z.literal('lfsr') }),
  z.object({
    kind: z.literal('glfsr'),
    /** The exponents of the primitive polynomial that makes the field. */
    field: z.array(natural).min(2),
    /** By stage, in hex: the field element that its feedback is multiplied by. */
    coefficients: z.array(hex),
  }),
  /** A cell follows rule 150 (it is a T flip-flop) where `rules` has a one, and otherwise rule 90. */
  z.object({ kind: z.literal('cellular'), rules: hex }),
] as const;

/** A linear machine that passes through every state but zero, and the XOR network between it and the chains. */
export const sourceSchema = z.intersection(
  z.discriminatedUnion('kind', feedbackSchemas),
  z.object({
    width: natural,
    /** The exponents of its characteristic polynomial, falling. */
    polynomial: z.array(natural).readonly(),
    /** By chain: the stages that the phase shifter combines for it. */
    taps: z.array(z.array(natural).readonly()).readonly(),
    /** The first state, in hex. */
    seed: hex,
  }),
);

export type Source = z.output<typeof sourceSchema>;

export type Feedback = z.output<(typeof feedbackSchemas)[number]>;
