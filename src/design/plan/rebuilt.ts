import { z } from 'zod';
import { natural } from '../../support/schemas.js';

/**
 * Restructured logic, as the lock file holds it. A literal is `2 * signal + inverted`, and the signals are the leaves,
 * the test inputs and the gates, in this order.
 */
export const rebuiltSchema = z.object({
  /** A digest of the settings. */
  basis: z.string(),
  removed: z.array(z.string()),
  leaves: z.array(z.string()),
  testInputs: natural,
  /** Each is an AND of literals. */
  gates: z.array(z.array(natural)),
  roots: z.array(z.object({ net: z.string(), literal: natural })),
  /** Their XOR is the test output. */
  legs: z.array(natural),
  literals: natural,
  /** The roots of the cones that were too large. */
  skipped: z.array(z.string()),
});

export type Rebuilt = z.output<typeof rebuiltSchema>;
