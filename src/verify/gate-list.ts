import { cached } from '../collections.js';
import type { YosysBit } from '../formats/rtl/yosys-json.js';
import { BIT_0, BIT_1, type Bit, bitsOf, type Instance, type Module } from '../netlist/design.js';
import { UnionFind } from '../netlist/union-find.js';

export class UnsupportedLogic extends Error {}

/** A module of simple gates and of instances, as Yosys writes it in JSON. */
export interface GateModule {
  readonly ports: Record<string, { readonly bits: YosysBit[] }>;
  readonly cells: Record<string, { readonly type: string; readonly connections: Record<string, YosysBit[]> }>;
}

/** Nets are numbers. These two are constant, and any net without a driver is unknown. */
export const [LOW, HIGH] = [0, 1];

/** A multiplexer passes its second operand while its third is high; a three-state driver its first. */
export enum Op {
  And,
  Or,
  Xor,
  Mux,
  Drive,
}

/** A flip-flop or a latch, by Yosys's names for the type and the pins. */
export interface Storage {
  readonly type: string;
  readonly pins: Record<string, number>;
}

export const GATE_FIELDS = 5;

export interface GateList {
  readonly nets: number;
  /** For each gate: its `Op`, its output and three operands. */
  readonly gates: readonly number[];
  readonly storage: readonly Storage[];
  /** The lowest bit first. */
  readonly ports: Record<string, number[]>;
}

/** Expands `top`. Its modules come from Yosys, or straight from the netlist reader. */
export function listGates(
  top: string,
  synthesised: ReadonlyMap<string, GateModule>,
  netlists: ReadonlyMap<string, Module>,
): GateList {
  const expansion = new Expansion(synthesised, netlists);
  const ports = expansion.expand(top);
  const { nets, gates, storage, joins } = expansion;
  const joined = new UnionFind(nets);
  for (let at = 0; at < joins.length; at += 2) joined.join(joins[at], joins[at + 1]);
  for (let at = 0; at < gates.length; at++) if (at % GATE_FIELDS > 0) gates[at] = joined.find(gates[at]);
  for (const { pins } of storage) for (const pin in pins) pins[pin] = joined.find(pins[pin]);
  const named = [...ports].map(([name, bits]) => [name, bits.map((net) => joined.find(net))]);
  return { nets, gates, storage, ports: Object.fromEntries(named) };
}

const PRIMITIVES = { and: Op.And, or: Op.Or, xor: Op.Xor, buf: Op.And } as const;
const INVERTED: Record<string, keyof typeof PRIMITIVES> = { nand: 'and', nor: 'or', xnor: 'xor', not: 'buf' };

/** By port, in the order of the header: its nets, the lowest bit first. */
type Ports = Map<string, number[]>;

class Expansion {
  nets = 2;
  readonly gates: number[] = [];
  readonly storage: Storage[] = [];
  /** Pairs of nets that are one. */
  readonly joins: number[] = [];
  private readonly open = new Set<string>();
  private readonly netCounts = new Map<GateModule, number>();

  constructor(
    private readonly synthesised: ReadonlyMap<string, GateModule>,
    private readonly netlists: ReadonlyMap<string, Module>,
  ) {}

  expand(name: string): Ports {
    if (this.open.has(name)) throw new UnsupportedLogic(`module ${name} contains itself`);
    const [netlist, gates] = [this.netlists.get(name), this.synthesised.get(name)];
    if (!netlist && !gates) throw new UnsupportedLogic(`no file defines module ${name}`);
    this.open.add(name);
    const ports = netlist ? this.expandNetlist(netlist) : this.expandGates(gates as GateModule);
    this.open.delete(name);
    return ports;
  }

  private expandGates(module: GateModule): Ports {
    const first = this.nets;
    this.nets += cached(this.netCounts, module, () => netCount(module));
    const netOf = (bit: YosysBit): number =>
      typeof bit === 'number' ? first + bit : bit === '0' ? LOW : bit === '1' ? HIGH : this.nets++;
    for (const name in module.cells) {
      const { type, connections } = module.cells[name];
      if (type.startsWith('$') && !this.synthesised.has(type)) {
        const pins: Record<string, number> = {};
        for (const pin in connections) pins[pin] = netOf(connections[pin][0] ?? 'x');
        this.addCell(type, pins);
      } else {
        const inner = this.expand(type);
        for (const pin in connections) this.connect(type, inner, pin, connections[pin].map(netOf));
      }
    }
    const ports: Ports = new Map();
    for (const name in module.ports) ports.set(name, module.ports[name].bits.map(netOf));
    return ports;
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

  private expandNetlist({ bitCount, assigns, instances, ports }: Module): Ports {
    const first = this.nets;
    this.nets += bitCount;
    const netOf = (bit: Bit): number =>
      bit >= 0 ? first + bit : bit === BIT_0 ? LOW : bit === BIT_1 ? HIGH : this.nets++;
    for (const { target, source } of assigns) {
      for (const [offset, bit] of target.entries()) this.joins.push(netOf(bit), netOf(source[offset]));
    }
    for (const instance of instances) {
      if (instance.primitive) this.addPrimitive(instance, netOf);
      else {
        const { type, connections } = instance;
        const inner = this.expand(type);
        connections.forEach(({ pin, bits }, position) => {
          this.connect(type, inner, pin ?? `$${position + 1}`, bits.map(netOf).reverse());
        });
      }
    }
    return new Map(ports.map((port) => [port.name, bitsOf(port).map(netOf).reverse()]));
  }

  private addPrimitive({ type, connections }: Instance, netOf: (bit: Bit) => number): void {
    const [output, ...inputs] = connections.map(({ bits }) => (bits.length === 1 ? netOf(bits[0]) : unsupported(type)));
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

  /** As in Yosys, pin `$1` is the first by position. What is wider than its port is cut off. */
  private connect(type: string, inner: Ports, pin: string, outer: readonly number[]): void {
    const port = inner.get(pin) ?? (pin.startsWith('$') ? [...inner.values()][Number(pin.slice(1)) - 1] : undefined);
    if (!port) throw new UnsupportedLogic(`module ${type} has no port ${pin}`);
    for (let bit = 0; bit < Math.min(port.length, outer.length); bit++) this.joins.push(port[bit], outer[bit]);
  }

  private gate(op: Op, output: number, a: number, b: number, c = LOW): number {
    this.gates.push(op, output, a, b, c);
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

export function unsupported(what: string): never {
  throw new UnsupportedLogic(`the bundled simulator cannot model ${what}`);
}
