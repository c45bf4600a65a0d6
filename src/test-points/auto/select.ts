import { z } from 'zod';
import { EFFORTS } from '../../config/effort.js';
import { accelerated } from '../accelerated/select.js';
import { hybrid } from '../hybrid/select.js';
import type { PointChoice, PointMethod, PointProblem } from '../method.js';
import { searchOptions } from '../search/options.js';
import { leastArea } from './least-area.js';
import { MOST_PER_DRIVE, Wiring } from './wiring.js';

/** In nodes. Beyond this, at low effort or at any, there is no time to weigh points one by one. */
const LARGE = { atLowEffort: 80_000, always: 200_000 };

const options = {
  effort: searchOptions.effort,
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
    const isLarge = problem.circuit.size > (effort <= EFFORTS.low ? LARGE.atLowEffort : LARGE.always);
    const plainly = (method: PointMethod): PointChoice =>
      method.select(problem, { ...z.object(method.options).parse({}), effort }, context);
    if (drivers === 'dedicated' || observationsPerCell === 1) return plainly(isLarge ? accelerated : hybrid);
    if (!isLarge) return leastArea(problem, observationsPerCell, effort, context);
    return withoutCells(problem, plainly(accelerated), observationsPerCell);
  },
};

function withoutCells(problem: PointProblem, choice: PointChoice, perCell: number): PointChoice {
  const wiring = new Wiring(
    problem,
    choice.points.map(({ node }) => node),
    perCell,
  );
  const points = [...problem.kept];
  for (const point of choice.points.slice(points.length)) {
    const wired = wiring.spread(point, points, MOST_PER_DRIVE / 2);
    if (wired && (problem.timing?.fits([...points, wired]) ?? true)) points.push(wired);
  }
  return { ...choice, points, start: problem.start };
}
