import { type Diagnostics, type Location, listSome } from '../../support/diagnostics.js';
import type { CellType } from './cell-type.js';
import { BIT_0, BIT_Z, type Bit, type Connection, type Instance, type Module, widthOf } from './design.js';

interface Terminal {
  readonly name: string;
  readonly width: number;
}

const MOST_TERMINALS_SEARCHED = 32;

/** The bits on each terminal, left first, with BIT_Z where nothing is connected. */
function bind(instance: Instance, terminals: readonly Terminal[], at: Location, diagnostics: Diagnostics): Bit[][] {
  const bound: (Bit[] | undefined)[] = terminals.map(() => undefined);
  const byName = terminals.length > MOST_TERMINALS_SEARCHED && new Map(terminals.map(({ name }, at) => [name, at]));
  const indexOf = (pin: string): number =>
    byName ? (byName.get(pin) ?? -1) : terminals.findIndex(({ name }) => name === pin);
  instance.connections.forEach((connection, position) => {
    const index = connection.pin === undefined ? position : indexOf(connection.pin);
    const terminal = terminals[index];
    if (!terminal) {
      const pin = connection.pin === undefined ? `at position ${position + 1}` : `"${connection.pin}"`;
      const remedy = `Its pins are ${listSome(
        terminals.map(({ name }) => name),
        12,
      )}.`;
      diagnostics.error('UNKNOWN_PIN', at, `${instance.type} "${instance.name}" has no pin ${pin}`, remedy);
    } else if (bound[index]) {
      const cause = `pin "${terminal.name}" of "${instance.name}" is connected twice`;
      diagnostics.error('PIN_CONNECTED_TWICE', at, cause, 'Remove one connection.');
    } else if (connection.bits.length > 0) {
      bound[index] = fitWidth(connection, terminal.width);
      if (!bound[index]) {
        const cause = `pin "${terminal.name}" of "${instance.name}" has ${terminal.width} bits but gets ${connection.bits.length}`;
        diagnostics.error('PIN_WIDTH', at, cause, 'Make the widths equal.');
      }
    }
  });
  return bound.map((bits, index) => bits ?? new Array<Bit>(terminals[index].width).fill(BIT_Z));
}

function fitWidth({ bits, unsized }: Connection, width: number): Bit[] | undefined {
  if (bits.length === width) return [...bits];
  return unsized ? [...new Array<Bit>(width).fill(BIT_0), ...bits].slice(-width) : undefined;
}

/** By port of `module`: the parent's bits there. */
export function bindPorts(instance: Instance, module: Module, at: Location, diagnostics: Diagnostics): Bit[][] {
  const terminals = module.ports.map((port) => ({ name: port.name, width: widthOf(port) }));
  return bind(instance, terminals, at, diagnostics);
}

interface Pinout {
  readonly terminals: readonly Terminal[];
  /** Set if every terminal is one pin. */
  readonly indexOf?: ReadonlyMap<string, number>;
}

const pinouts = new WeakMap<CellType, Pinout>();

function pinoutOf(type: CellType): Pinout {
  let pinout = pinouts.get(type);
  if (!pinout) {
    const widths = new Map(type.pins.map(({ name, bus }) => [bus?.name ?? name, widthOf(bus ?? {})]));
    const terminals = [...widths].map(([name, width]) => ({ name, width }));
    const isScalar = terminals.every(({ width }) => width === 1);
    pinout = { terminals, indexOf: isScalar ? new Map(terminals.map(({ name }, index) => [name, index])) : undefined };
    pinouts.set(type, pinout);
  }
  return pinout;
}

/** The same as `bindPins` for nearly every cell, which has one wire on each pin and no mistake. Undefined for the rest. */
export function bindPlainPins({ connections }: Instance, type: CellType): Bit[] | undefined {
  const { terminals, indexOf } = pinoutOf(type);
  if (!indexOf) return undefined;
  const bound = new Array<Bit>(terminals.length);
  for (let index = 0; index < bound.length; index++) bound[index] = BIT_Z;
  for (let position = 0; position < connections.length; position++) {
    const { pin, bits } = connections[position];
    const index = pin !== undefined ? indexOf.get(pin) : type.origin === 'library' ? undefined : position;
    if (index === undefined || bound[index] !== BIT_Z || bits.length !== 1 || bits[0] === BIT_Z) return undefined;
    bound[index] = bits[0];
  }
  return bound;
}

/** By pin of `type`: the module's bit there. */
export function bindPins(instance: Instance, type: CellType, at: Location, diagnostics: Diagnostics): Bit[] {
  if (type.origin === 'library' && instance.connections.some(({ pin }) => pin === undefined)) {
    const cause = `library cell "${instance.name}" is connected by position, and Liberty gives no pin order`;
    diagnostics.error(
      'POSITIONAL_CELL',
      at,
      cause,
      'Connect its pins by name, as in .A(net), or add the Verilog models of the cells to design.netlist.',
    );
  }
  return bind(instance, pinoutOf(type).terminals, at, diagnostics).flat();
}
