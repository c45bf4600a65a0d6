import {
  type Circuit,
  controllingValue,
  edgeLine,
  faninsOf,
  Gate,
  lineCount,
} from '../../../design/netlist/circuit.js';
import { CircuitBuilder } from '../../../design/netlist/circuit-builder.js';

/** The same circuit with chains in place of wide gates, and where each line went. */
export function splitIntoTwoInputs(wide: Circuit): { circuit: Circuit; lineMap: Int32Array } {
  const builder = new CircuitBuilder();
  const lineMap = new Int32Array(lineCount(wide));
  const pins: [node: number, pin: number][] = [];
  for (let node = 0; node < wide.size; node++) {
    const gate = wide.gate[node];
    const link = [Gate.Xor, Gate.And, Gate.Or][controllingValue(gate) + 1];
    let operands: number[] = [];
    for (const fanin of faninsOf(wide, node)) {
      if (operands.length === 2) operands = [builder.add(link, operands)];
      pins.push([builder.size, operands.push(lineMap[fanin]) - 1]);
    }
    lineMap[node] = builder.add(gate, operands);
  }
  const circuit = builder.build();
  for (const [edge, [node, pin]] of pins.entries()) lineMap[wide.size + edge] = edgeLine(circuit, node, pin);
  return { circuit, lineMap };
}
