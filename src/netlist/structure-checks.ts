import { type Diagnostics, listSome } from '../diagnostics.js';
import type { CellType } from './cell-type.js';
import { BIT_0, BIT_1 } from './design.js';
import { namesIn } from './expression.js';
import {
  type Cell,
  cellLocation,
  cellName,
  type FlatNetlist,
  type Net,
  netName,
  pinIndex,
  pinName,
} from './flat-netlist.js';

/** Why the full-scan view has no safe model of this cell, if it has none. */
function obstacle({ pins, storage, clockGate, opaque }: CellType): string | undefined {
  if (clockGate) return 'a clock gate';
  if (opaque) return `a cell with no logic model (${opaque})`;
  if (storage?.kind === 'latch') return 'a latch';
  if (pins.some(({ threeState, direction }) => threeState || direction === 'inout')) return 'a three-state driver';
  const known = storage
    ? [storage.state, storage.invertedState]
    : pins.filter(({ direction }) => direction === 'input').map(({ name }) => name);
  const unknown = pins.flatMap((pin) => (pin.function ? namesIn(pin.function) : [])).find((n) => !known.includes(n));
  return unknown && `a cell with an output that depends on its pin ${unknown}`;
}

export function refuseUnsupportedCells({ cells, scopes }: FlatNetlist, diagnostics: Diagnostics): void {
  const byType = new Map<CellType, Cell[]>();
  for (const cell of cells) (byType.get(cell.type) ?? byType.set(cell.type, []).get(cell.type))?.push(cell);
  const remedy = 'Move it outside the block that gets the self-test, or synthesise the block without it.';
  for (const [type, users] of byType) {
    const reason = obstacle(type);
    if (!reason) continue;
    const cause = `${type.name} is ${reason}, which bistgen cannot test safely: ${listSome(users.map(cellName))}`;
    diagnostics.error('UNSUPPORTED_CELL', cellLocation(users[0]), cause, remedy);
  }
  for (const { module, parent, prefix } of scopes) {
    const empty = module.instances.length + module.assigns.length === 0;
    if (parent && empty && module.ports.some(({ direction }) => direction !== 'input')) {
      const cause = `${module.name} is a black box, which bistgen cannot test safely: ${prefix.slice(0, -1)}`;
      diagnostics.error('UNSUPPORTED_CELL', cellLocation(parent), cause, remedy);
    }
  }
}

/** An undriven net is an error if an output or a flip-flop depends on it, and a warning otherwise. */
export function checkUndriven({ cells, ports, scopes }: FlatNetlist, diagnostics: Diagnostics): void {
  const matters = new Set<Cell>(cells.filter(({ type }) => type.storage));
  const include = (net: Net | undefined): void => {
    if (net?.driver?.kind === 'cell') matters.add(net.driver.cell);
  };
  for (const { net } of ports) include(net);
  for (const { nets } of matters) nets.forEach(include);

  const remedy = 'Drive it, or tie it to 0 or 1.';
  const reported = new Set<Net>();
  for (const { net, signal } of ports) {
    const at = { file: scopes[0].module.file, line: signal.line };
    if (signal.direction === 'inout' && (net.driver || net.sinks.length > 0)) {
      const cause = `inout port "${signal.name}" carries data, which bistgen cannot test safely`;
      diagnostics.error('UNSUPPORTED_INOUT', at, cause, 'Split it into an input, an output and an enable.');
      reported.add(net);
    } else if (net.isOutput && !net.driver) {
      diagnostics.error('UNDRIVEN_NET', at, `nothing drives output "${netName(net)}"`, remedy);
      reported.add(net);
    }
  }
  for (const cell of cells) {
    cell.nets.forEach((net, index) => {
      const bit = cell.bits[index];
      if (cell.type.pins[index].direction !== 'input' || net?.driver || bit === BIT_0 || bit === BIT_1) return;
      const implicitClock = cell.type.origin === 'builtin' && !net && index === pinIndex(cell.type, 'CK');
      if (implicitClock || (net && reported.has(net))) return;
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

/** The cells without storage, each after those that feed it. Reports every separate loop. */
export function orderLogic({ cells }: FlatNetlist, diagnostics: Diagnostics): Cell[] {
  const order: Cell[] = [];
  const state = new Map<Cell, 'open' | 'done'>();
  for (const start of cells) {
    if (start.type.storage || state.has(start)) continue;
    const path = [{ cell: start, pin: 0 }];
    state.set(start, 'open');
    while (path.length > 0) {
      const step = path[path.length - 1];
      const { cell } = step;
      if (step.pin === cell.nets.length) {
        state.set(cell, 'done');
        order.push(cell);
        path.pop();
        continue;
      }
      const index = step.pin++;
      const driver = cell.type.pins[index].direction === 'input' ? cell.nets[index]?.driver : undefined;
      if (driver?.kind !== 'cell' || driver.cell.type.storage || driver.cell.type.opaque) continue;
      if (!state.has(driver.cell)) {
        state.set(driver.cell, 'open');
        path.push({ cell: driver.cell, pin: 0 });
      } else if (state.get(driver.cell) === 'open') {
        const loop = path.slice(path.findLastIndex((entry) => entry.cell === driver.cell)).reverse();
        reportLoop(
          loop.map((entry) => entry.cell.nets[entry.pin - 1] as Net),
          driver.cell,
          diagnostics,
        );
        // Closing the whole path keeps a tangle of loops from being reported over and over.
        for (const entry of path.splice(0)) state.set(entry.cell, 'done');
      }
    }
  }
  return order;
}

function reportLoop(nets: readonly Net[], at: Cell, diagnostics: Diagnostics): void {
  const shown = nets.slice(0, 40).map(netName);
  if (nets.length > shown.length) shown.push(`(${nets.length - shown.length} more)`);
  const cause = `combinational loop: ${[...shown, shown[0]].join(' -> ')}`;
  diagnostics.error('COMBINATIONAL_LOOP', cellLocation(at), cause, 'Break the loop, or put a flip-flop in it.');
}
