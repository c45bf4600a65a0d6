import { TimingLibrary } from '../../engines/timing/timing-library.js';
import type { ChainShaper } from '../../methods/scan/chains.js';
import { borrowingPointBudget, usualPointBudget } from '../../methods/test-points/budget.js';
import { borrowsCells } from '../../methods/test-points/choose.js';
import { POINT_METHODS } from '../../methods/test-points/methods.js';
import type { RunContext } from '../../support/run-context.js';
import type { Arrangement } from '../chains/arrange-chains.js';
import { arrangeChains } from '../chains/arrange-chains.js';
import { LinkShaper } from '../chains/logic-links.js';
import { ShiftLinks } from '../chains/shift-links.js';
import type { Description } from '../config/description.js';
import { PointTiming } from '../points/point-timing.js';
import { portLogic } from '../points/port-logic.js';
import type { Kept } from '../regenerate/kept.js';
import { linksShiftRegisters, pointsInPlaceOfGenerator } from './automatic.js';
import type { Prepared } from './prepare.js';

/** The scan chains before any test point has a cell in them, and what they leave for the points. */
export interface ChainPlan extends Arrangement {
  readonly maxPoints: number;
  /** Those of them that are added only to save a generator module. */
  readonly sparePoints: number;
  readonly isFitted: boolean;
  readonly shaper?: ChainShaper;
  readonly timing: PointTiming;
}

export function planChains(
  description: Description,
  { test, design, sequence }: Prepared,
  kept: Kept,
  context: RunContext,
): ChainPlan {
  const { testPoints, scan } = description;
  const method = POINT_METHODS[testPoints.method];
  const tables = TimingLibrary.of(description.design.liberty, design.library);
  const shaper =
    scan.style === 'through-logic'
      ? new LinkShaper(description, test, design.library, tables, kept.chains)
      : linksShiftRegisters(description)
        ? new ShiftLinks(test, design.library, kept.chains)
        : method.shaper?.(testPoints.options, {
            test,
            maxPoints: testPoints.max ?? Infinity,
            ...kept.scanPath,
            context,
          });
  const cells = test.view.netlist.cells.length;
  const addsNoCells = borrowsCells(testPoints);
  const usual = addsNoCells
    ? borrowingPointBudget(cells, description.test.efficiency !== undefined)
    : usualPointBudget(cells);
  const { max = usual } = testPoints;
  const arrangement = arrangeChains(description, test, addsNoCells || method.addsNone ? 0 : max, kept, shaper);
  const more = kept.fitted ? pointsInPlaceOfGenerator(description) : 0;
  const countsPorts = kept.fitted && testPoints.maxDelayIncrease !== undefined && tables.unit === 'ns';
  return {
    ...arrangement,
    withPoints: (points, homes) => {
      const chains = arrangement.withPoints(points, homes);
      return shaper instanceof ShiftLinks ? shaper.withPoints(chains, points) : chains;
    },
    maxPoints: addsNoCells ? max + more : arrangement.roomForPoints,
    sparePoints: description.test.efficiency === undefined ? more : 0,
    isFitted: kept.fitted !== undefined,
    shaper,
    timing: new PointTiming(test, tables, testPoints.maxDelayIncrease, countsPorts ? portLogic(test, sequence) : []),
  };
}
