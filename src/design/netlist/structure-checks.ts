import { type Diagnostics, yamlList } from '../../support/diagnostics.js';
import { driverCells, roleOf } from './cell-roles.js';
import { BIT_0, BIT_1 } from './design.js';
import {
  type Cell,
  cellLocation,
  cellName,
  type FlatNetlist,
  type Net,
  netName,
  type Pin,
  pinName,
} from './flat-netlist.js';
import { type CellOrder, orderCells } from './order-cells.js';
import { scanPinsOf } from './scan-cells.js';

/** The self-test connects these pins, or nothing that it relies on reads them. */
function mayBeOpen({ cell, index }: Pin): boolean {
  const { type } = cell;
  const { name } = type.pins[index];
  if (type.origin === 'builtin') return name === 'CK';
  return /box|clock-gate|passive/.test(roleOf(cell)) || Object.values(scanPinsOf(type) ?? {}).includes(name);
}

/** An undriven net is an error if an output or a flip-flop depends on it, and a warning otherwise. */
export function checkUndriven({ cells, ports, scopes }: FlatNetlist, diagnostics: Diagnostics): void {
  const matters = new Set<Cell>(cells.filter(({ type }) => type.storage));
  const include = (net: Net | undefined): void => {
    for (const cell of net ? driverCells(net) : []) matters.add(cell);
  };
  for (const { net } of ports) include(net);
  for (const { nets } of matters) nets.forEach(include);

  const remedy = 'Drive it, or tie it to 0 or 1.';
  const reported = new Set<Net>();
  for (const { net, signal } of ports) {
    const at = { file: scopes[0].module.file, line: signal.line };
    if (net.isOutput && !net.driver && !net.isInout) {
      diagnostics.error('UNDRIVEN_NET', at, `nothing drives output "${netName(net)}"`, remedy);
      reported.add(net);
    }
  }
  for (const cell of cells) {
    cell.nets.forEach((net, index) => {
      const bit = cell.bits[index];
      if (cell.type.pins[index].direction !== 'input' || net?.driver || net?.isInout || bit === BIT_0 || bit === BIT_1)
        return;
      if (net ? reported.has(net) : mayBeOpen({ cell, index })) return;
      if (net) reported.add(net);
      const cause = net ? `nothing drives net "${netName(net)}"` : `nothing drives pin ${pinName({ cell, index })}`;
      if (net ? net.sinks.some((sink) => matters.has(sink.cell)) : matters.has(cell)) {
        diagnostics.error('UNDRIVEN_NET', cellLocation(cell), cause, remedy);
      } else {
        const harmless = 'No output or flip-flop depends on it, so it is taken as 0.';
        diagnostics.warn('UNDRIVEN_NET', cellLocation(cell), cause, harmless);
      }
    });
  }
}

/** The logic cells, each after those that feed it. A loop is cut at an excluded cell, or else reported. */
export function orderLogic({ cells }: FlatNetlist, diagnostics: Diagnostics): CellOrder {
  const result = orderCells(
    cells.filter((cell) => roleOf(cell) === 'logic'),
    ({ excluded }) => excluded,
  );
  for (const { cells: members, nets } of result.loops) {
    const shown = nets.slice(0, 40).map(netName);
    if (nets.length > shown.length) shown.push(`(${nets.length - shown.length} more)`);
    const cause = `combinational loop: ${[...shown, shown[0]].join(' -> ')}`;
    const at = members[members.length - 1];
    const remedy = `Break the loop, or put a flip-flop in it. If it is meant, write:\n${yamlList('exclude', [cellName(at)])}`;
    diagnostics.error('COMBINATIONAL_LOOP', cellLocation(at), cause, remedy);
  }
  return result;
}
