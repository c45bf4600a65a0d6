import { supplyLevel } from '../../design/netlist/black-boxes.js';
import { type Circuit, fanoutCount, Gate } from '../../design/netlist/circuit.js';
import { CircuitBuilder } from '../../design/netlist/circuit-builder.js';
import { GENERIC_FLIP_FLOP } from '../../design/netlist/design.js';
import { Diagnostics } from '../../support/diagnostics.js';
import { IntList } from '../../support/int-list.js';
import { LIMITS } from '../../support/limits.js';
import { BENCH_TYPES, type BenchTable, readBenchTable } from './bench-table.js';

const FLIP_FLOP = BENCH_TYPES.indexOf(GENERIC_FLIP_FLOP);
/** By type. */
const GATES = [Gate.And, Gate.Nand, Gate.Or, Gate.Nor, Gate.Xor, Gate.Xnor];
const INVERTS = BENCH_TYPES.map((type) => /^x?n/.test(type));

/** In place of a net's node. */
const UNPLACED = -1;
const OPEN = -2;

/**
 * The circuit and the fault sites of the full-scan view, node for node, without an object for any cell or net.
 * Undefined if there is anything to say about the netlist, or to infer from a name: `loadView` then does so.
 */
export function readBenchCircuit(text: string): { circuit: Circuit; sites: Int32Array } | undefined {
  const diagnostics = new Diagnostics();
  const table = readBenchTable(text, '', diagnostics);
  const { names, inputs, outputs, gates, types, operandStart, operands } = table;
  const driver = new Int32Array(names.count).fill(-1);
  const flipFlops: number[] = [];
  for (let gate = 0; gate < types.length; gate++) {
    if (driver[gates.nets.items[gate]] >= 0) return undefined;
    driver[gates.nets.items[gate]] = gate;
    if (types.items[gate] === FLIP_FLOP) flipFlops.push(gate);
  }
  const isPlain =
    !diagnostics.hasErrors &&
    types.length <= LIMITS.instances &&
    inputs.nets.length + types.length === names.count &&
    inputs.nets.all.every((net) => driver[net] < 0 && supplyLevel(names.textOf(net)) === undefined);
  if (!isPlain) return undefined;

  const builder = new CircuitBuilder();
  const nodeOf = new Int32Array(names.count).fill(UNPLACED);
  for (const net of inputs.nets.all) nodeOf[net] = builder.add(Gate.Input);
  const states = flipFlops.map(() => builder.add(Gate.Input));
  flipFlops.forEach((gate, at) => {
    nodeOf[gates.nets.items[gate]] = builder.add(Gate.Buf, [states[at]]);
  });
  if (!placeLogic(table, driver, nodeOf, builder)) return undefined;
  const firstOutput = builder.size;
  for (const net of outputs.nets.all) builder.add(Gate.Output, [nodeOf[net]]);
  for (const gate of flipFlops) builder.add(Gate.Output, [nodeOf[operands.items[operandStart.items[gate]]]]);
  const circuit = builder.build();
  return { circuit, sites: sitesOf(circuit, inputs.nets.length, states.length, firstOutput) };
}

/** Adds the gates depth first, as `orderCells` does. Returns false if they form a loop. */
function placeLogic(table: BenchTable, driver: Int32Array, nodeOf: Int32Array, builder: CircuitBuilder): boolean {
  const [nets, types, starts, operands] = [table.gates.nets, table.types, table.operandStart, table.operands].map(
    ({ all }) => all,
  );
  const cursor = starts.slice();
  const path = new Int32Array(nets.length);
  for (let first = 0; first < nets.length; first++) {
    path[0] = first;
    for (let top = nodeOf[nets[first]] === UNPLACED ? 0 : -1; top >= 0; ) {
      const gate = path[top];
      const end = starts[gate + 1];
      while (cursor[gate] < end && nodeOf[operands[cursor[gate]]] >= 0) cursor[gate]++;
      if (cursor[gate] < end) {
        nodeOf[nets[gate]] = OPEN;
        if (nodeOf[operands[cursor[gate]]] === OPEN) return false;
        path[++top] = driver[operands[cursor[gate]]];
        continue;
      }
      for (let at = starts[gate]; at < end; at++) builder.addFanin(nodeOf[operands[at]]);
      const alone = INVERTS[types[gate]] ? Gate.Not : Gate.Buf;
      nodeOf[nets[gate]] = builder.close(end - starts[gate] > 1 ? GATES[types[gate]] : alone);
      top--;
    }
  }
  return true;
}

function sitesOf(circuit: Circuit, ports: number, states: number, firstOutput: number): Int32Array {
  const sites = new IntList(firstOutput + circuit.fanin.length);
  for (let node = 0; node < firstOutput; node++) if (node < ports || node >= ports + states) sites.push(node);
  for (let edge = 0; edge < circuit.fanin.length; edge++) {
    if (fanoutCount(circuit, circuit.fanin[edge]) > 1) sites.push(circuit.size + edge);
  }
  return sites.all;
}
