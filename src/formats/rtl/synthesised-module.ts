import {
  type Assign,
  BIT_0,
  BIT_1,
  BIT_Z,
  type Bit,
  bitName,
  type Connection,
  type Direction,
  GENERIC_FLIP_FLOP,
  type Instance,
  type Module,
  type Signal,
  signalOf,
} from '../../design/netlist/design.js';
import { inputError, type Location } from '../../support/diagnostics.js';
import { NamePool } from '../name-pool.js';
import { unmarked, type YosysBit, type YosysCell, type YosysModule, type YosysWire } from './yosys-json.js';

type Locate = (src?: string) => { readonly file: string; readonly line: number };

const GATE = /^\$_(N?AND|N?OR|XN?OR|NOT|BUF|TBUF)_$/;
/** By Yosys's type: the built-in cell, and the built-in cell's pin for each of Yosys's. */
const STORAGE = new Map<string, readonly [type: string, pins: Record<string, string>]>([
  ['$_DFF_P_', [GENERIC_FLIP_FLOP, { C: 'CK' }]],
  ['$_DFF_PP0_', ['$dffr', { C: 'CK' }]],
  ['$_DFF_PP1_', ['$dffs', { C: 'CK', R: 'S' }]],
  ['$_DFFSR_PPP_', ['$dffsr', { C: 'CK' }]],
  ['$_DLATCH_P_', ['$latch', { E: 'G' }]],
]);
/** An `x` in the source leaves the value to synthesis. */
const CONSTANTS = { 0: BIT_0, 1: BIT_1, x: BIT_0, z: BIT_Z };
/** Yosys's own names, and those that it gives to the variables of functions and of unnamed blocks. */
const MADE_UP = /^\$|\$func\$|\$unnamed_block\$|\$for_loop\$|\$fordecl_block|\.v:\d/;

/** Turns a module from Yosys into gate primitives, built-in storage cells and instances. */
export function convertModule(
  name: string,
  source: YosysModule,
  names: ReadonlyMap<string, string>,
  locate: Locate,
  parametersOf?: (instance: string, at: Location) => string | undefined,
): Module {
  const at = locate(source.attributes.src);
  const lineOf = ({ attributes }: YosysCell | YosysWire): number => {
    const { file, line } = locate(attributes.src);
    return file === at.file ? Math.max(line, at.line) : at.line;
  };
  const cells = Object.entries(source.cells);
  const pool = new NamePool([...Object.keys(source.netnames), ...Object.keys(source.cells)].map(unmarked));
  const nets = new Nets(source, pool, lineOf, at.line);

  const instances = cells.map(([cellName, cell]): Instance => {
    const line = lineOf(cell);
    const connect = (bits: readonly YosysBit[]): Connection => ({ bits: bits.map((bit) => nets.bitOf(bit)).reverse() });
    const gate = GATE.exec(cell.type)?.[1].toLowerCase().replace('tbuf', 'bufif1');
    if (gate) {
      const terminals = ['Y', 'A', 'B', 'E'].flatMap((pin) => cell.connections[pin] ?? []);
      const connections = terminals.map((bit) => connect([bit]));
      return { name: pool.unique(`${nets.stemOf(terminals[0])}_g`), type: gate, primitive: true, connections, line };
    }
    const pins = Object.entries(cell.connections);
    const storage = STORAGE.get(cell.type);
    if (storage) {
      const connections = pins.map(([pin, bits]) => ({ pin: storage[1][pin] ?? pin, ...connect(bits) }));
      return { name: pool.unique(`${nets.stemOf(cell.connections.Q[0])}_reg`), type: storage[0], connections, line };
    }
    if (cell.type.startsWith('$') && !names.has(cell.type)) {
      const cause = `Yosys leaves a ${cell.type} cell, which no gates can build`;
      throw inputError('SYNTHESIS_FAILED', { file: at.file, line }, cause, 'Rewrite it with synthesisable operators.');
    }
    // The pins of a type that nothing defines are known by position only, as $1, $2 and so on.
    const byPosition = pins.every(([pin]) => /^\$\d+$/.test(pin));
    if (byPosition) pins.sort(([one], [other]) => Number(one.slice(1)) - Number(other.slice(1)));
    return {
      name: MADE_UP.test(cellName) ? pool.unique(`u_${names.get(cell.type) ?? cell.type}`) : unmarked(cellName),
      type: names.get(cell.type) ?? unmarked(cell.type),
      connections: pins.map(([pin, bits]) => ({ pin: byPosition ? undefined : unmarked(pin), ...connect(bits) })),
      parameters: parametersOf?.(unmarked(cellName), { file: at.file, line }),
      line,
    };
  });
  const { ports, signals, bitCount, assigns } = nets;
  return { name: names.get(name) ?? name, ...at, ports, signals, bitCount, instances, assigns };
}

/** Gives each net one home among the wires that share it, and assigns it to the others. */
class Nets {
  readonly signals: Signal[] = [];
  readonly assigns: Assign[] = [];
  readonly ports: Signal[];
  bitCount = 0;
  private readonly homes = new Map<number, Bit>();
  private unnamed = 0;

  constructor(
    { ports, netnames, cells }: YosysModule,
    private readonly pool: NamePool,
    lineOf: (wire: YosysWire) => number,
    private readonly moduleLine: number,
  ) {
    const directions = new Map(Object.entries(ports).map(([name, { direction }]) => [name, direction]));
    const live = new Set(Object.values(cells).flatMap(({ connections }) => Object.values(connections).flat()));
    const declareWire = (name: string): Signal => {
      const wire = netnames[name];
      const { bits, offset = 0, upto, attributes } = wire;
      const ends = [offset + bits.length - 1, offset];
      const [left, right] = upto ? ends.reverse() : ends;
      const range = bits.length > 1 || offset !== 0 || attributes.single_bit_vector ? { left, right } : undefined;
      return this.declare(unmarked(name), lineOf(wire), bits.length, range, directions.get(name));
    };
    const portSignals = new Map([...directions.keys()].map((name) => [name, declareWire(name)]));
    this.ports = [...portSignals.values()];

    const rank = (name: string): number => {
      const direction = directions.get(name);
      const claims = [
        direction === 'input',
        direction === 'inout',
        netnames[name].attributes.is_register,
        direction,
        true,
      ];
      return claims.findIndex(Boolean);
    };
    const named = Object.keys(netnames).filter((name) => directions.has(name) || !MADE_UP.test(name));
    for (const name of named.sort((one, other) => rank(one) - rank(other))) {
      const bits = [...netnames[name].bits].reverse();
      const isHomeless = (bit: YosysBit): bit is number => typeof bit === 'number' && !this.homes.has(bit);
      const port = portSignals.get(name);
      if (!port && !bits.some((bit) => isHomeless(bit) && live.has(bit))) continue;
      const { firstBit, line } = port ?? declareWire(name);
      const copy = { target: [] as Bit[], source: [] as Bit[], line };
      for (const [offset, bit] of bits.entries()) {
        if (isHomeless(bit)) this.homes.set(bit, firstBit + offset);
        else if (bit !== 'z' && (port || bit !== 'x')) {
          copy.target.push(firstBit + offset);
          copy.source.push(this.bitOf(bit));
        }
      }
      if (copy.target.length > 0) this.assigns.push(copy);
    }
  }

  bitOf(bit: YosysBit): Bit {
    if (typeof bit !== 'number') return CONSTANTS[bit];
    const home =
      this.homes.get(bit) ?? this.declare(this.pool.unique(`n${++this.unnamed}`), this.moduleLine, 1).firstBit;
    this.homes.set(bit, home);
    return home;
  }

  /** The net's name as a plain identifier: `count_3` for `count[3]`. */
  stemOf(net: YosysBit): string {
    const bit = this.bitOf(net);
    return bitName(signalOf(this.signals, bit), bit).replaceAll(']', '').replace(/\W/g, '_');
  }

  private declare(name: string, line: number, width: number, range?: Signal['range'], direction?: Direction): Signal {
    const signal = { name, range, firstBit: this.bitCount, direction, line };
    this.signals.push(signal);
    this.bitCount += width;
    return signal;
  }
}
