import { type Diagnostics, listSome, yamlList } from '../../support/diagnostics.js';
import { driverCells, roleOf } from './cell-roles.js';
import { BIT_0, BIT_1 } from './design.js';
import { type Expression, namesIn } from './expression.js';
import {
  type Cell,
  cellLocation,
  cellName,
  type FlatNetlist,
  type Net,
  netName,
  type Pin,
  pinName,
  portName,
} from './flat-netlist.js';
import { type CellOrder, orderCells } from './order-cells.js';
import { scanPinsOf } from './scan-cells.js';

/** The self-test connects these pins, or nothing that it relies on reads them. */
export function mayBeOpen({ cell, index }: Pin): boolean {
  const { type } = cell;
  const { name, neighbour } = type.pins[index];
  if (neighbour !== undefined) return true;
  if (type.origin === 'builtin') return name === 'CK';
  return /box|clock-gate|passive/.test(roleOf(cell)) || Object.values(scanPinsOf(type) ?? {}).includes(name);
}

function cellsThatMatter(cells: readonly Cell[], ports: FlatNetlist['ports']): Set<Cell> {
  const found = new Set<Cell>(cells.filter(({ type }) => type.storage));
  const include = (net: Net | undefined): void => {
    for (const cell of net ? driverCells(net) : []) found.add(cell);
  };
  for (const { net } of ports) include(net);
  for (const { nets } of found) nets.forEach(include);
  return found;
}

/** An undriven net is an error if logic takes it to an output or a flip-flop, and a warning otherwise. */
export function checkUndriven({ cells, ports, scopes }: FlatNetlist, diagnostics: Diagnostics): void {
  let mattering: ReadonlySet<Cell> | undefined;
  const matters = (cell: Cell): boolean => {
    mattering ??= cellsThatMatter(cells, ports);
    return mattering.has(cell);
  };
  const remedy = 'Drive it, or tie it to 0 or 1.';
  const reported = new Set<Net>();
  const open = ports.filter(({ net }) => net.isOutput && !net.driver && !net.isInout);
  if (open.length > 0) {
    const at = { file: scopes[0].module.file, line: open[0].signal.line };
    const cause = `nothing drives ${open.length > 1 ? 'outputs' : 'output'} ${listSome(open.map((port) => `"${portName(port)}"`))}`;
    diagnostics.warn('UNDRIVEN_NET', at, cause, 'The test does not observe such an output, and leaves it as it is.');
  }
  for (const cell of cells) {
    for (let index = 0; index < cell.nets.length; index++) {
      const net = cell.nets[index];
      const bit = cell.bits[index];
      if (net?.driver || cell.type.pins[index].direction !== 'input' || net?.isInout || bit === BIT_0 || bit === BIT_1)
        continue;
      if (net ? reported.has(net) : mayBeOpen({ cell, index })) continue;
      if (net) reported.add(net);
      const cause = net ? `nothing drives net "${netName(net)}"` : `nothing drives pin ${pinName({ cell, index })}`;
      if (net ? net.sinks.some((sink) => matters(sink.cell)) : matters(cell)) {
        diagnostics.error('UNDRIVEN_NET', cellLocation(cell), cause, remedy);
      } else {
        const harmless = 'No output or flip-flop depends on it, so it is taken as 0.';
        diagnostics.warn('UNDRIVEN_NET', cellLocation(cell), cause, harmless);
      }
    }
  }
}

/** The functions of a flip-flop's gated outputs that are in use. */
const gatedOutputs = (cell: Cell): Expression[] =>
  roleOf(cell) === 'flip-flop'
    ? cell.type.pins.flatMap((pin, index) => (pin.gated && cell.nets[index] && pin.function) || [])
    : [];

/** The logic cells, each after those that feed it. A loop is cut at an excluded cell, or else reported. */
export function orderLogic({ cells }: FlatNetlist, diagnostics: Diagnostics): CellOrder {
  const result = orderCells(
    cells.filter((cell) => roleOf(cell) === 'logic' || gatedOutputs(cell).length > 0),
    ({ excluded }) => excluded,
    (cell, index) =>
      !cell.type.storage || gatedOutputs(cell).some((output) => namesIn(output).includes(cell.type.pins[index].name)),
  );
  for (const { cells: members, nets } of result.loops) {
    const shown = nets.slice(0, 40).map(netName);
    if (nets.length > shown.length) shown.push(`(${nets.length - shown.length} more)`);
    const cause = `combinational loop: ${[...shown, shown[0]].join(' -> ')}`;
    const at = members[members.length - 1];
    const remedy = `Break the loop, or put a flip-flop in it. If it is meant, as in a ring oscillator, \`bistgen init\` writes lines like these:\n${yamlList('exclude', [cellName(at)])}`;
    diagnostics.error('COMBINATIONAL_LOOP', cellLocation(at), cause, remedy);
  }
  return result;
}
