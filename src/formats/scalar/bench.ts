import {
  type Assign,
  type Bit,
  type Connection,
  type Direction,
  GENERIC_FLIP_FLOP,
  type Instance,
  type Module,
  type Signal,
} from '../../design/netlist/design.js';
import type { Diagnostics } from '../../support/diagnostics.js';
import { NamePool } from '../name-pool.js';
import { BENCH_TYPES, readBenchTable } from './bench-table.js';
import { moduleNameOf } from './scalar-module.js';

/** Only such a name can clash with one that is made up here. */
const MADE_UP = /_(?:g|ff|out)(?:_\d+)?$/;

/** Reads an ISCAS `.bench` netlist. Drivers and loops are checked later, as for every format. */
export function readBench(text: string, file: string, diagnostics: Diagnostics): Module {
  const { names, inputs, outputs, gates, types, operandStart, operands } = readBenchTable(text, file, diagnostics);
  const texts: string[] = [];
  for (let net = 0; net < names.count; net++) texts.push(names.textOf(net));
  const rivals = texts.filter((name) => MADE_UP.test(name));
  const pool = new NamePool(rivals);

  const signals: Signal[] = [];
  /** By bit: the one connection by position that all its gates share. */
  const wires: Connection[] = [];
  const declare = (name: string, line: number, direction?: Direction): Bit => {
    wires.push({ bits: [signals.length] });
    return signals.push({ name, firstBit: signals.length, direction, line }) - 1;
  };
  const bits = new Int32Array(names.count).fill(-1);
  const bitOf = (net: number, line: number, direction?: Direction): Bit => {
    if (bits[net] < 0) bits[net] = declare(texts[net], line, direction);
    return bits[net];
  };

  const assigns: Assign[] = [];
  for (const [at, net] of inputs.nets.all.entries()) bitOf(net, inputs.lines.items[at], 'input');
  for (const [at, net] of outputs.nets.all.entries()) {
    const line = outputs.lines.items[at];
    if (bits[net] < 0) bitOf(net, line, 'output');
    else
      assigns.push({ target: [declare(pool.unique(`${texts[net]}_out`), line, 'output')], source: [bits[net]], line });
  }
  const ports = [...signals];

  const [nets, lines, starts] = [gates.nets.all, gates.lines.all, operandStart.all];
  const isDriven = new Uint8Array(names.count);
  let mayClash = rivals.length > 0;
  for (let gate = 0; gate < nets.length; gate++) {
    bitOf(nets[gate], lines[gate]);
    mayClash ||= isDriven[nets[gate]] === 1;
    isDriven[nets[gate]] = 1;
  }
  const instances: Instance[] = [];
  for (let gate = 0; gate < nets.length; gate++) {
    const type = BENCH_TYPES[types.items[gate]];
    const line = lines[gate];
    const connections = new Array<Connection>(1 + starts[gate + 1] - starts[gate]);
    connections[0] = wires[bits[nets[gate]]];
    for (let pin = 1; pin < connections.length; pin++) {
      connections[pin] = wires[bitOf(operands.items[starts[gate] + pin - 1], line)];
    }
    const wanted = texts[nets[gate]] + (type === GENERIC_FLIP_FLOP ? '_ff' : '_g');
    const name = mayClash ? pool.unique(wanted) : wanted;
    if (type !== GENERIC_FLIP_FLOP) instances.push({ name, type, primitive: true, connections, line });
    else
      instances.push({
        name,
        type,
        connections: ['Q', 'D'].map((pin, at) => ({ pin, bits: connections[at].bits })),
        line,
      });
  }
  return { name: moduleNameOf(file), file, line: 1, ports, signals, bitCount: signals.length, instances, assigns };
}
