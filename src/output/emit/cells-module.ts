import type { Plan } from '../../design/plan/plan.js';
import { groupBy } from '../../support/collections.js';
import { render } from '../../support/render.js';
import type { AddedCells } from './added-cells.js';
import { phaseDecoder } from './phase-decoder.js';
import { hasLaunchStrobe } from './test-logic.js';

/** The time that Yosys takes over a process grows with the square of its registers. */
const CELLS_PER_PROCESS = 256;

/** The Verilog of the module that holds the added scan cells. */
export function cellsModule(added: AddedCells, plan: Plan): string {
  const { cells, chainEnds, captures, drives } = added;
  return render('rtl/scan_cells.v', {
    name: plan.name,
    isDirect: plan.captureCycles === 0,
    phases: phaseDecoder(plan),
    launches: hasLaunchStrobe(plan),
    lastChain: chainEnds.length - 1,
    hasCaptures: captures.length > 0,
    lastCapture: captures.length - 1,
    lastDrive: drives.length - 1,
    cells,
    processes: processesOf(added),
    drivesLeftFirst: drives.toReversed(),
    chainEnds,
  });
}

/** The cells by `always` block, each with what it captures. */
function processesOf({ cells, captures }: AddedCells): object[] {
  const processOf = new Map(cells.map(({ name }, index) => [name, Math.floor(index / CELLS_PER_PROCESS)]));
  const captured = groupBy(
    captures.map((capture, bit) => ({ ...capture, bit })),
    ({ cell }) => processOf.get(cell),
  );
  return Array.from(
    groupBy(cells, ({ name }) => processOf.get(name)),
    ([process, members]) => ({ cells: members, captures: captured.get(process) ?? [] }),
  );
}
