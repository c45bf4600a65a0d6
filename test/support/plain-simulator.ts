import { conditionsOf } from '../../src/design/faults/fault-set.js';
import { Gate, inverts } from '../../src/design/netlist/circuit.js';
import { CircuitBuilder } from '../../src/design/netlist/circuit-builder.js';
import { Random } from '../../src/support/random.js';

/** Every node's value under one pattern, with `line` stuck at `stuck` if given. The engine's slow twin. */
export function plainValues(circuit, pattern, line = -1, stuck = 0) {
  const values = new Uint8Array(circuit.size);
  let input = 0;
  for (let node = 0; node < circuit.size; node++) {
    const gate = circuit.gate[node];
    const pins = circuit.faninStart[node + 1] - circuit.faninStart[node];
    let ones = 0;
    for (let edge = circuit.faninStart[node]; edge < circuit.faninStart[node + 1]; edge++) {
      ones += circuit.size + edge === line ? stuck : values[circuit.fanin[edge]];
    }
    let value = ones % 2;
    if (gate === Gate.Input) value = pattern[input++];
    if (gate === Gate.One) value = 1;
    if (gate === Gate.And || gate === Gate.Nand) value = Number(ones === pins);
    if (gate === Gate.Or || gate === Gate.Nor) value = Number(ones > 0);
    values[node] = node === line ? stuck : value ^ Number(inverts(gate));
  }
  return values;
}

export function plainDetects(circuit, faults, fault, pattern, good = plainValues(circuit, pattern)) {
  if (conditionsOf(faults, fault).some((literal) => good[literal >> 1] !== (literal & 1))) return false;
  const bad = plainValues(circuit, pattern, faults.line[fault], faults.stuck[fault]);
  return circuit.outputs.some((output) => good[output] !== bad[output]);
}

export function exhaustivePatterns(inputs) {
  return Array.from({ length: 2 ** inputs }, (_, row) => Uint8Array.from({ length: inputs }, (_, i) => (row >> i) & 1));
}

const LOGIC = [Gate.Buf, Gate.Not, Gate.And, Gate.Nand, Gate.Or, Gate.Nor, Gate.And, Gate.Nor, Gate.Xor, Gate.Xnor];

/** Has reconvergence, repeated pins, constants, dangling nodes and observed stems. */
export function randomCircuit(seed, { inputs = 6, gates = 30 } = {}) {
  const random = new Random(seed);
  const builder = new CircuitBuilder();
  const nodes = Array.from({ length: inputs }, () => builder.add(Gate.Input));
  if (random.below(3) === 0) nodes.push(builder.add(random.below(2) ? Gate.One : Gate.Zero));
  const unread = new Set(nodes);
  const pick = () => nodes[nodes.length - 1 - random.below(random.below(2) ? nodes.length : Math.min(nodes.length, 5))];
  for (let count = 0; count < gates; count++) {
    const gate = LOGIC[random.below(LOGIC.length)];
    const width = gate <= Gate.Not ? 1 : [1, 2, 2, 2, 2, 3, 3, 5][random.below(8)];
    const fanins = Array.from({ length: width }, pick);
    for (const node of fanins) unread.delete(node);
    nodes.push(builder.add(gate, fanins));
    unread.add(nodes.at(-1));
  }
  for (const node of nodes) {
    if (node === nodes.at(-1) || random.below(10) < (unread.has(node) ? 9 : 1)) builder.add(Gate.Output, [node]);
  }
  return builder.build();
}
