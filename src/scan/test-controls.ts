import type { Description } from '../config/description.js';
import { type Diagnostics, listSome } from '../diagnostics.js';
import { traceControl } from '../netlist/control-networks.js';
import {
  type Cell,
  cellLocation,
  cellName,
  type Net,
  netName,
  type PortBit,
  portName,
} from '../netlist/flat-netlist.js';
import type { FullScanView } from '../netlist/full-scan-view.js';

export interface TestControls {
  /** The one clock of the design; absent where the source names none. */
  readonly clock?: Net;
  /** Each asynchronous reset port, with the level that keeps it off. */
  readonly heldResets: ReadonlyMap<Net, 0 | 1>;
}

const ONE_CLOCK =
  'bistgen tests blocks whose flip-flops all take the rising edge of one clock port, through buffers only.';
const PORT_RESETS =
  'Bring each asynchronous set or reset in from an input port, with one polarity, through buffers only.';

/** Finds the clock and the asynchronous resets, and refuses any use of them that would make the signature unsure. */
export function findTestControls(view: FullScanView, diagnostics: Diagnostics): TestControls {
  const problems = new Map<string, { code: string; cells: Cell[] }>();
  const refuse = (code: string, cause: string, cell: Cell): void => {
    if (!problems.has(cause)) problems.set(cause, { code, cells: [] });
    problems.get(cause)?.cells.push(cell);
  };
  const [clock] = view.clocks;
  const heldResets = new Map<Net, 0 | 1>();
  for (const cell of view.flipFlops) {
    const { storage } = cell.type;
    if (!storage) continue;
    const source = traceControl(cell, storage.clock);
    if (source.kind === 'logic') refuse('UNSUPPORTED_CLOCK', 'on a gated or generated clock', cell);
    else if (source.kind !== 'port') {
      const implicit = source.kind === 'open' && cell.type.origin === 'builtin' && !clock;
      if (!implicit) refuse('UNSUPPORTED_CLOCK', 'with no running clock', cell);
    } else if (source.net !== clock) refuse('UNSUPPORTED_CLOCK', `on a second clock, "${netName(source.net)}"`, cell);
    else if (source.inverted) refuse('UNSUPPORTED_CLOCK', `on the falling edge of "${netName(clock)}"`, cell);

    for (const condition of [storage.clear, storage.preset]) {
      const reset = condition && traceControl(cell, condition);
      if (reset?.kind === 'port') {
        const off = reset.inverted ? 1 : 0;
        if (view.clocks.has(reset.net)) refuse('UNSUPPORTED_RESET', 'set or reset by a clock', cell);
        else if (heldResets.get(reset.net) === 1 - off) {
          refuse('UNSUPPORTED_RESET', `that use "${netName(reset.net)}" with the opposite polarity to others`, cell);
        } else heldResets.set(reset.net, off);
      } else if (reset?.kind === 'constant') {
        if (reset.active) refuse('UNSUPPORTED_RESET', 'that are always set or reset', cell);
      } else if (reset) refuse('UNSUPPORTED_RESET', 'with an asynchronous set or reset made by logic', cell);
    }
  }
  for (const [cause, { code, cells }] of problems) {
    const remedy = code === 'UNSUPPORTED_CLOCK' ? ONE_CLOCK : PORT_RESETS;
    diagnostics.error(code, cellLocation(cells[0]), `flip-flops ${cause}: ${listSome(cells.map(cellName))}`, remedy);
  }
  if (clock && !view.controlOnly.has(clock)) {
    const cause = `clock "${netName(clock)}" also feeds logic or an output`;
    diagnostics.error('UNSUPPORTED_CLOCK', clock.scope.module, cause, ONE_CLOCK);
  }
  return { clock, heldResets };
}

/** Checks the clocks and resets that the description declares against those that the netlist has. */
export function checkDeclaredControls(
  view: FullScanView,
  { clock, heldResets }: TestControls,
  { design, locate }: Description,
  diagnostics: Diagnostics,
): void {
  const inputs = view.netlist.ports.filter(({ signal }) => signal.direction === 'input');
  const inputNamed = (name: string, path: (string | number)[]): PortBit | undefined => {
    const port = inputs.find((input) => portName(input) === name);
    const remedy = `The inputs are ${listSome(inputs.map(portName), 12)}.`;
    if (!port) diagnostics.error('UNKNOWN_PORT', locate(path), `the design has no input "${name}"`, remedy);
    return port;
  };
  design.clocks?.forEach((name, index) => {
    const path = ['design', 'clocks', index];
    if (!clock && name === 'clk') return;
    const port = inputNamed(name, path);
    if (port && !view.clocks.has(port.net)) {
      const remedy = clock ? `The design's clock is "${netName(clock)}".` : 'Remove it: the source names no clock.';
      diagnostics.error('NOT_A_CLOCK', locate(path), `"${name}" clocks no flip-flop`, remedy);
    }
  });
  design.resets?.forEach(({ name, active }, index) => {
    const path = ['design', 'resets', index];
    const port = inputNamed(name, path);
    if (port && heldResets.get(port.net) === (active === 'high' ? 1 : 0)) {
      const actual = active === 'high' ? 'low' : 'high';
      const cause = `"${name}" is declared active ${active}, but it resets its flip-flops while ${actual}`;
      diagnostics.error('RESET_POLARITY', locate(path), cause, `Write "active: ${actual}".`);
    }
  });
}
