import { z } from 'zod';
import { TEST_LENGTH } from '../../../engines/analysis/penalties.js';
import type { PointMethod } from '../method.js';
import { GATE_POINTS } from '../point.js';
import { bestOf, CostModel, greedy } from '../search/greedy.js';
import { searchOptions } from '../search/options.js';
import { largestFactors } from '../search/reduction-factors.js';
import { refine } from '../search/refine.js';

const options = {
  ...searchOptions,
  candidateShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.1)
    .describe('With search: paper, the share of the largest cost reduction factor that makes a site a candidate.'),
  candidates: z
    .int()
    .min(1)
    .default(100)
    .describe('With search: paper, the most candidates whose cost is recomputed for one point.'),
};

/** Cheng and Lin, 1995: the gradients give candidates, and the cost is recomputed in full for each. */
export const gradient: PointMethod<typeof options> = {
  options,
  select(problem, { search, effort, candidateShare, candidates }, context) {
    if (search === 'refined')
      return refine(problem, { kinds: GATE_POINTS, threshold: 0, shortlist: 15, rounds: 100 }, effort, context);
    const model = new CostModel(problem, TEST_LENGTH);
    return greedy(model, context, () => {
      const ranked = largestFactors(model, candidates);
      const close = ranked.filter(({ gain }) => gain > candidateShare * ranked[0].gain);
      const best = bestOf(close.map(({ point }) => model.score(point, 0)));
      // The paper has no rule for a round in which its candidates are none, or all harmful.
      return best.length > 0 ? best : bestOf(ranked.slice(close.length).map(({ point }) => model.score(point, 0)));
    });
  },
};
