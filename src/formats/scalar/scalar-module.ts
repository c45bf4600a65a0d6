import { basename } from 'node:path';
import {
  type Assign,
  BIT_0,
  BIT_1,
  type Bit,
  type Connection,
  type Direction,
  type Instance,
  type Module,
  type Signal,
} from '../../design/netlist/design.js';
import { NamePool } from '../name-pool.js';

/** A net, where a file names it. */
export interface Mention {
  readonly net: string;
  readonly line: number;
}

/** The file's name without its extensions, as an identifier. */
export function moduleNameOf(file: string): string {
  return (
    basename(file)
      .replace(/(\.(bench|blif|pla))?(\.gz)?$/i, '')
      .replace(/\W/g, '_') || '_'
  );
}

/** Builds a module for the formats that name only single wires, and makes up every other name. */
export class ScalarModule {
  private readonly signals: Signal[] = [];
  private readonly instances: Instance[] = [];
  private readonly assigns: Assign[] = [];
  private readonly bitByName = new Map<string, Bit>();
  /** By bit: the one connection by position that all its gates share. */
  private readonly connections: Connection[] = [];
  private readonly complements = new Map<string, string>();
  private readonly names: NamePool;
  private readonly ports: Signal[];

  /** `driven` nets carry the line of their driver. `read` lists every other net that the file names. */
  constructor(inputs: readonly Mention[], outputs: readonly Mention[], driven: readonly Mention[], read: string[]) {
    this.names = new NamePool([...inputs, ...outputs, ...driven].map(({ net }) => net).concat(read));
    for (const { net, line } of inputs) this.declare(net, line, 'input');
    for (const { net, line } of outputs) {
      const source = this.bitByName.get(net);
      const port = this.declare(source === undefined ? net : this.names.unique(`${net}_out`), line, 'output');
      if (source !== undefined) this.assigns.push({ target: [port], source: [source], line });
    }
    this.ports = [...this.signals];
    for (const { net, line } of driven) this.bitOf(net, line);
  }

  gate(type: string, { net, line }: Mention, operands: readonly string[]): void {
    const connections = [net, ...operands].map((name) => this.connections[this.bitOf(name, line)]);
    this.instances.push({ name: this.names.unique(`${net}_g`), type, primitive: true, connections, line });
  }

  /** Adds a gate that drives a new net, and gives that net. */
  innerGate(type: string, wanted: string, line: number, operands: readonly string[]): string {
    const net = this.names.unique(wanted);
    this.gate(type, { net, line }, operands);
    return net;
  }

  /** All readers of a net's complement share one inverter. */
  complement(net: string, line: number): string {
    const inverted = this.complements.get(net) ?? this.innerGate('not', `${net}_n`, line, [net]);
    this.complements.set(net, inverted);
    return inverted;
  }

  /** An instance that is connected by pin name. */
  cell(type: string, wanted: string, line: number, pins: readonly (readonly [pin: string, net: string])[]): void {
    const connections = pins.map(([pin, net]) => ({ pin, bits: [this.bitOf(net, line)] }));
    this.instances.push({ name: this.names.unique(wanted), type, connections, line });
  }

  tie({ net, line }: Mention, value: boolean): void {
    this.assigns.push({ target: [this.bitOf(net, line)], source: [value ? BIT_1 : BIT_0], line });
  }

  finish(name: string, file: string, line: number): Module {
    const { ports, signals, instances, assigns } = this;
    return { name, file, line, ports, signals, bitCount: signals.length, instances, assigns };
  }

  private declare(name: string, line: number, direction?: Direction): Bit {
    const firstBit = this.signals.length;
    this.signals.push({ name, firstBit, direction, line });
    this.connections.push({ bits: [firstBit] });
    this.bitByName.set(name, firstBit);
    return firstBit;
  }

  private bitOf(net: string, line: number): Bit {
    return this.bitByName.get(net) ?? this.declare(net, line);
  }
}
