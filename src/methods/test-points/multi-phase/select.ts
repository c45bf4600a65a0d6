import { z } from 'zod';
import type { PointMethod } from '../method.js';
import { GATE_POINTS } from '../point.js';
import { EVENT_THRESHOLD } from '../search/greedy.js';
import { searchOptions } from '../search/options.js';
import { refine } from '../search/refine.js';
import { constructPhases } from './construct.js';

const options = {
  ...searchOptions,
  phases: z
    .int()
    .min(2)
    .max(16)
    .default(4)
    .describe('How many phases of equal length the test has. No control point is on in the first.'),
  observationShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.5)
    .describe('With search: paper, the share of the budget for observation points.'),
  minBenefit: z
    .number()
    .min(0)
    .default(1)
    .describe(
      'With search: paper, the fewest faults that a control point must gain; half as many for an observation point.',
    ),
};

/** Tamarapalli and Rajski, 1996: control points hold a constant through whole phases, so they need no flip-flop. */
export const multiPhase: PointMethod<typeof options> = {
  options,
  barsExternalTopUp: 'its top-up patterns could not set the phase decoder of multi-phase',
  select(problem, settings, context) {
    const { search, effort, phases } = settings;
    if (search === 'paper') return constructPhases(problem, settings, context);
    return refine(
      problem,
      { kinds: GATE_POINTS, threshold: EVENT_THRESHOLD, shortlist: 15, rounds: 50, phases },
      effort,
      context,
    );
  },
};
