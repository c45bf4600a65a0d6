import { z } from 'zod';
import { hybrid } from '../hybrid/select.js';
import type { PointMethod } from '../method.js';
import { addInBulk } from '../search/bulk.js';
import { isLarge } from '../search/large.js';
import { branchesKey, searchOptions } from '../search/options.js';
import { leastArea } from './least-area.js';
import { Wiring } from './wiring.js';

const options = {
  effort: searchOptions.effort,
  branches: branchesKey(false),
  drivers: z
    .enum(['dedicated', 'functional'])
    .default('functional')
    .describe('functional lets control points share flip-flops of the design; dedicated gives each a scan cell.'),
  observationsPerCell: z
    .int()
    .min(1)
    .max(2 ** 31 - 1)
    .default(64)
    .describe("How many values an output's scan cell may capture, through XOR gates. With 1 each point has a cell."),
};

/** The least area that meets the target: points with no cells of their own, and a solved start for the source. */
export const auto: PointMethod<typeof options> = {
  options,
  borrowsCells: true,
  select(problem, { effort, drivers, observationsPerCell }, context) {
    if (drivers === 'dedicated' || observationsPerCell === 1)
      return hybrid.select(problem, z.object(hybrid.options).parse({ effort }), context);
    if (!isLarge(problem)) return leastArea(problem, observationsPerCell, effort, context);
    return addInBulk(problem, effort, context, (trials) => {
      const wiring = new Wiring(trials, observationsPerCell);
      return (point, others) => wiring.spread(point, others);
    });
  },
};
