import { z } from 'zod';
import { TEST_LENGTH } from '../../../engines/analysis/penalties.js';
import type { PointMethod } from '../method.js';
import { GATE_POINTS } from '../point.js';
import { addInBulk } from '../search/bulk.js';
import { CostModel, EVENT_THRESHOLD, greedy, type Scored } from '../search/greedy.js';
import { isLarge } from '../search/large.js';
import { searchOptions } from '../search/options.js';
import { largestFactors } from '../search/reduction-factors.js';
import { refine } from '../search/refine.js';
import { isGoodEnough, selectTogether } from './rules.js';

/** The paper takes this share of the gates as candidates. A small circuit needs a few all the same. */
const CANDIDATES = { share: 0.0002, fewest: 10 };
/** Of the usual work of the refined search. */
const REFINED_EFFORT = 0.2;

/** Fewer rounds or coarser estimates save little time, and lose some tenths of a point on a large circuit. */
const STRATEGY = { kinds: GATE_POINTS, threshold: EVENT_THRESHOLD / 100, shortlist: 40, rounds: 10, sample: 2500 };

const ratio = (value: number, meaning: string) =>
  z.number().min(0).max(1).default(value).describe(`With search: paper, ${meaning}; 1 turns that off.`);

const options = {
  ...searchOptions,
  candidates: z
    .int()
    .min(1)
    .optional()
    .describe('With search: paper, the most candidates in a round. Default: 0.02% of the gates, at least 10.'),
  simple: ratio(0.1, 'take the next point unverified if the cost just fell by more than this share'),
  simultaneous: ratio(0.1, 'add with the best point all unrelated ones that gain more than this share of its gain'),
  absoluteReduction: ratio(0.08, 'try no more candidates once one lowers the cost by more than this share'),
  relativeReduction: ratio(
    0.95,
    'try no more candidates once one gains more than this share of the last relative gain',
  ),
};

/** Nakao, Hatayama and Higashi, 1998: the gradient method with three short cuts. */
export const accelerated: PointMethod<typeof options> = {
  options,
  select(problem, settings, context) {
    if (settings.search === 'refined') {
      if (isLarge(problem)) return addInBulk(problem, settings.effort, context);
      return refine(problem, STRATEGY, settings.effort * REFINED_EFFORT, context);
    }
    const { circuit } = problem;
    const candidates = settings.candidates ?? Math.max(CANDIDATES.fewest, Math.round(circuit.size * CANDIDATES.share));
    const model = new CostModel(problem, TEST_LENGTH);
    let totalBefore = Number.NaN;
    return greedy(model, context, () => {
      const { total } = model.cost;
      const lastFall = 1 - total / totalBefore;
      totalBefore = total;
      const ranked = largestFactors(model, candidates);
      if (lastFall > settings.simple) return ranked.slice(0, 1).map(({ point }) => point);
      const evaluated: Scored[] = [];
      for (const { point } of ranked) {
        const scored = model.score(point, 0);
        evaluated.push(scored);
        if (isGoodEnough(scored.gain / total, lastFall, settings)) break;
      }
      return selectTogether(circuit, evaluated, settings.simultaneous);
    });
  },
};
