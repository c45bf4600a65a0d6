import {
  BIT_0,
  BIT_1,
  type Bit,
  bitName,
  bitsOf,
  type Direction,
  type Module,
  signalOf,
} from '../../design/netlist/design.js';
import { UnionFind } from '../../design/netlist/union-find.js';
import type { YosysBit } from '../../formats/rtl/yosys-json.js';
import { cached } from '../../support/collections.js';
import {
  GATE_FIELDS,
  type GateList,
  HIGH,
  LOW,
  Op,
  type ProbedCell,
  type ProbedPin,
  type Storage,
  UnsupportedLogic,
  unsupported,
} from './gate-list.js';

/** A module of simple gates and of instances, as Yosys writes it in JSON. */
export interface GateModule {
  readonly ports: Record<string, { readonly direction: Direction; readonly bits: YosysBit[] }>;
  readonly cells: Record<string, { readonly type: string; readonly connections: Record<string, YosysBit[]> }>;
}

/** Which instances get probed pins, beside all single gates: a `cell`, whose inside then gets none, or a `block`. */
export type Probing = (type: string, path: string) => 'cell' | 'block' | undefined;

/** Expands `top`. Its modules come from Yosys, or straight from the netlist reader. */
export function listGates(
  top: string,
  synthesised: ReadonlyMap<string, GateModule>,
  netlists: ReadonlyMap<string, Module>,
  probing?: Probing,
): GateList {
  const expansion = new Expansion(synthesised, netlists);
  const ports = expansion.expand(top, probing && { path: '', probing });
  const { nets, gates, storage, joins, cells } = expansion;
  const joined = new UnionFind(nets);
  for (let at = 0; at < joins.length; at += 2) joined.join(joins[at], joins[at + 1]);
  for (let at = 0; at < gates.length; at++) if (at % GATE_FIELDS > 0) gates[at] = joined.find(gates[at]);
  for (const { pins } of storage) for (const pin in pins) pins[pin] = joined.find(pins[pin]);
  const named = [...ports].map(([name, port]) => [name, port.nets.map((net) => joined.find(net))]);
  return { nets, gates, storage, ports: Object.fromEntries(named), cells };
}

const PRIMITIVES = { and: Op.And, or: Op.Or, xor: Op.Xor, buf: Op.And } as const;
const INVERTED: Record<string, keyof typeof PRIMITIVES> = { nand: 'and', nor: 'or', xnor: 'xor', not: 'buf' };

/** The lowest bit first. */
interface Bus {
  readonly nets: readonly number[];
  nameAt?(bit: number): string | undefined;
}

/** By port, in the order of the header. */
type Ports = Map<string, Bus & { readonly direction?: Direction }>;

/** Where the expansion stands, while it probes pins. */
interface Place {
  readonly path: string;
  readonly probing: Probing;
}

class Expansion {
  nets = 2;
  readonly gates: number[] = [];
  readonly storage: Storage[] = [];
  readonly cells: ProbedCell[] = [];
  /** Pairs of nets that are one. */
  readonly joins: number[] = [];
  private threeStateDrivers = 0;
  private readonly open = new Set<string>();
  private readonly netCounts = new Map<GateModule, number>();

  constructor(
    private readonly synthesised: ReadonlyMap<string, GateModule>,
    private readonly netlists: ReadonlyMap<string, Module>,
  ) {}

  expand(name: string, place?: Place): Ports {
    if (this.open.has(name)) throw new UnsupportedLogic(`module ${name} contains itself`);
    const [netlist, gates] = [this.netlists.get(name), this.synthesised.get(name)];
    if (!netlist && !gates) throw new UnsupportedLogic(`no file defines module ${name}`);
    this.open.add(name);
    const ports = netlist ? this.expandNetlist(netlist, place) : this.expandGates(gates as GateModule, place);
    this.open.delete(name);
    return ports;
  }

  private expandGates(module: GateModule, place?: Place): Ports {
    const first = this.nets;
    this.nets += cached(this.netCounts, module, () => netCount(module));
    const netOf = (bit: YosysBit): number =>
      typeof bit === 'number' ? first + bit : bit === '0' ? LOW : bit === '1' ? HIGH : this.nets++;
    for (const name in module.cells) {
      const { type, connections } = module.cells[name];
      const buses = Object.entries(connections).map(([pin, bits]): [string, Bus] => [pin, { nets: bits.map(netOf) }]);
      if (!type.startsWith('$') || this.synthesised.has(type)) this.addInstance(name, type, buses, place);
      else this.addGate(name, type, buses, place, (pins) => this.addCell(type, pins));
    }
    return new Map(
      Object.entries(module.ports).map(([name, { bits, direction }]) => [name, { nets: bits.map(netOf), direction }]),
    );
  }

  private addCell(type: string, pins: Record<string, number>): void {
    const { Y, A, B } = pins;
    if (/^\$_(DFF|DLATCH)/.test(type)) this.storage.push({ type, pins });
    else if (type === '$_NOT_') this.gate(Op.Xor, Y, A, HIGH);
    else if (type === '$_AND_') this.gate(Op.And, Y, A, B);
    else if (type === '$_OR_') this.gate(Op.Or, Y, A, B);
    else if (type === '$_XOR_') this.gate(Op.Xor, Y, A, B);
    else if (type === '$_XNOR_') this.gate(Op.Xor, Y, this.gate(Op.Xor, this.nets++, A, B), HIGH);
    else if (type === '$_MUX_') this.gate(Op.Mux, Y, A, B, pins.S);
    else if (type === '$_TBUF_') this.gate(Op.Drive, Y, A, LOW, pins.E);
    else if (type !== '$scopeinfo') unsupported(type);
  }

  private expandNetlist({ bitCount, assigns, instances, ports, signals }: Module, place?: Place): Ports {
    const first = this.nets;
    this.nets += bitCount;
    const netOf = (bit: Bit): number =>
      bit >= 0 ? first + bit : bit === BIT_0 ? LOW : bit === BIT_1 ? HIGH : this.nets++;
    const busOf = (bits: readonly Bit[]): Bus => ({
      nets: bits.map(netOf).reverse(),
      nameAt: (at) => {
        const bit = bits[bits.length - 1 - at];
        return bit < 0 ? undefined : bitName(signalOf(signals, bit), bit);
      },
    });
    for (const { target, source } of assigns) {
      for (const [offset, bit] of target.entries()) this.joins.push(netOf(bit), netOf(source[offset]));
    }
    for (const { name, type, primitive, connections } of instances) {
      const unnamed = (position: number): string =>
        primitive ? (position === 0 ? 'out' : `in${position}`) : `$${position + 1}`;
      const buses = connections.map(({ pin, bits }, position): [string, Bus] => [
        pin ?? unnamed(position),
        busOf(bits),
      ]);
      if (!primitive) this.addInstance(name, type, buses, place);
      else if (connections.some(({ bits }) => bits.length !== 1)) unsupported(type);
      else this.addGate(name, type, buses, place, (pins) => this.addPrimitive(type, Object.values(pins)));
    }
    return new Map(ports.map((port) => [port.name, { ...busOf(bitsOf(port)), direction: port.direction }]));
  }

  private addPrimitive(type: string, [output, ...inputs]: readonly number[]): void {
    const complement = (net: number): number => this.gate(Op.Xor, this.nets++, net, HIGH);
    if (type.includes('if')) {
      const [data, enable] = inputs;
      const on = type.endsWith('1') ? enable : complement(enable);
      this.gate(Op.Drive, output, type.startsWith('not') ? complement(data) : data, LOW, on);
    } else {
      const op = PRIMITIVES[INVERTED[type] ?? type];
      const value = inputs.reduce((left, right) => this.gate(op, this.nets++, left, right));
      this.gate(Op.Xor, output, value, type in INVERTED ? HIGH : LOW);
    }
  }

  /** A primitive, or one of Yosys's own cells. `build` makes it on the nets that it is given. */
  private addGate(
    name: string,
    type: string,
    buses: readonly [string, Bus][],
    place: Place | undefined,
    build: (pins: Record<string, number>) => void,
  ): void {
    const netsByPin = (netOf: (bus: Bus) => number): Record<string, number> =>
      Object.fromEntries(buses.map(([pin, bus]) => [pin, netOf(bus)]));
    if (!place) {
      build(netsByPin(({ nets }) => nets[0] ?? this.nets++));
      return;
    }
    this.addProbed(name, type, buses, place, true, () => {
      const pins = netsByPin(() => this.nets++);
      build(pins);
      const directionOf = (pin: string): Direction => (/^(out|Y|Q)$/.test(pin) ? 'output' : 'input');
      return new Map(Object.entries(pins).map(([pin, net]) => [pin, { nets: [net], direction: directionOf(pin) }]));
    });
  }

  private addInstance(name: string, type: string, buses: readonly [string, Bus][], place?: Place): void {
    const kind = place?.probing(type, place.path + name);
    const within = place && kind !== 'cell' ? { ...place, path: `${place.path}${name}.` } : undefined;
    const expand = (): Ports => this.expand(type, within);
    if (place && kind) this.addProbed(name, type, buses, place, kind === 'cell', expand);
    else this.connect(type, expand(), buses, (inner, outer) => this.joins.push(inner, outer));
  }

  private addProbed(
    name: string,
    type: string,
    buses: readonly [string, Bus][],
    { path }: Place,
    isCell: boolean,
    expand: () => Ports,
  ): void {
    const before = { storage: this.storage.length, drivers: this.threeStateDrivers };
    const ports = expand();
    const isThreeState = isCell && this.threeStateDrivers > before.drivers;
    const pins: ProbedPin[] = [];
    this.connect(type, ports, buses, (inner, outer, direction, pin, wire) => {
      const isOutput = direction === 'output';
      if (direction === 'inout' || (isOutput && isThreeState)) return this.joins.push(inner, outer);
      pins.push({ name: pin(), isOutput, buffer: this.gates.length, wire: wire() });
      return isOutput ? this.gate(Op.Xor, outer, inner, LOW) : this.gate(Op.Xor, inner, outer, LOW);
    });
    const storage = isCell ? this.storage.slice(before.storage) : [];
    this.cells.push({ scope: path, name, type, pins, storage, isThreeState });
  }

  /** As in Yosys, pin `$1` is the first by position. What is wider than its port is cut off. */
  private connect(
    type: string,
    ports: Ports,
    buses: readonly [string, Bus][],
    link: (
      inner: number,
      outer: number,
      direction: Direction | undefined,
      pin: () => string,
      wire: () => string | undefined,
    ) => void,
  ): void {
    for (const [pin, bus] of buses) {
      const name = ports.has(pin) || !pin.startsWith('$') ? pin : [...ports.keys()][Number(pin.slice(1)) - 1];
      const port = ports.get(name);
      if (!port) throw new UnsupportedLogic(`module ${type} has no port ${pin}`);
      for (let bit = 0; bit < Math.min(port.nets.length, bus.nets.length); bit++) {
        const pinName = (): string => port.nameAt?.(bit) ?? (port.nets.length > 1 ? `${name}[${bit}]` : name);
        link(port.nets[bit], bus.nets[bit], port.direction, pinName, () => bus.nameAt?.(bit));
      }
    }
  }

  private gate(op: Op, output: number, a: number, b: number, c = LOW): number {
    this.gates.push(op, output, a, b, c);
    this.threeStateDrivers += Number(op === Op.Drive);
    return output;
  }
}

function netCount({ ports, cells }: GateModule): number {
  const lists = [
    ...Object.values(ports).map(({ bits }) => bits),
    ...Object.values(cells).flatMap(({ connections }) => Object.values(connections)),
  ];
  return lists.flat().reduce<number>((count, bit) => (typeof bit === 'number' ? Math.max(count, bit + 1) : count), 0);
}
