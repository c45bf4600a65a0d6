import { z } from 'zod';
import { TEST_LENGTH } from '../../../engines/analysis/penalties.js';
import type { PointMethod } from '../method.js';
import { GATE_POINTS } from '../point.js';
import { addInBulk } from '../search/bulk.js';
import { bestOf, CostModel, EVENT_THRESHOLD, greedy } from '../search/greedy.js';
import { isLarge } from '../search/large.js';
import { searchOptions } from '../search/options.js';
import { largestFactors } from '../search/reduction-factors.js';
import { refine } from '../search/refine.js';

/** The fault list is made, by simulating this share of the test, once no fault is less likely to be detected than this. */
const FAULT_LIST = { share: 10 / 32, detection: 1e-6 };

export const HYBRID_STRATEGY = { kinds: GATE_POINTS, threshold: EVENT_THRESHOLD, shortlist: 30, rounds: 50 };

const options = {
  ...searchOptions,
  faultList: z
    .boolean()
    .default(false)
    .describe('With search: paper, go on with only the faults that a simulation misses.'),
  shortlist: z
    .int()
    .min(0)
    .default(0)
    .describe('With search: paper, estimate only so many sites, chosen by gradient. 0 means all.'),
};

/** Tsai, Cheng, Lin and Bhawmik, 1997 and 1998: COP is recomputed near each site, and gradients stand in beyond. */
export const hybrid: PointMethod<typeof options> = {
  options,
  select(problem, { search, effort, faultList, shortlist }, context) {
    if (search === 'refined') {
      if (isLarge(problem)) return addInBulk(problem, effort, context);
      return refine(problem, HYBRID_STRATEGY, effort, context);
    }
    const model = new CostModel(problem, TEST_LENGTH);
    let awaitsList = faultList;
    return greedy(model, context, () => {
      if (awaitsList && isReadyForList(model)) {
        awaitsList = false;
        const choice = { points: model.points, seed: problem.seed };
        const patterns = Math.ceil(FAULT_LIST.share * model.trials.stimulusFor(choice).count);
        model.faultList = model.trials.escaping(choice, model.faultList, patterns);
        model.update();
      }
      if (!shortlist) return bestOf(model.scoreEverySite(GATE_POINTS));
      return bestOf(largestFactors(model, shortlist).map(({ point }) => model.score(point, EVENT_THRESHOLD)));
    });
  },
};

function isReadyForList({ cost, problem }: CostModel): boolean {
  return problem.targets.faults.every(
    (fault) => cost.weight[fault] === 0 || cost.measure(fault) > FAULT_LIST.detection,
  );
}
