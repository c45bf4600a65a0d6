import { type Circuit, Gate } from '../../design/netlist/circuit.js';
import type { SequentialCircuit } from '../../design/netlist/feedback.js';

/** By node: 1 for the given nodes and all that they can reach, in any number of patterns. */
export function fanoutCone(circuit: SequentialCircuit, nodes: Iterable<number>): Uint8Array {
  const { size, fanoutStart, fanout, sink } = circuit;
  const marks = marked(circuit, nodes);
  do {
    for (let node = 0; node < size; node++) {
      if (!marks[node]) continue;
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) marks[sink[fanout[at]]] = 1;
    }
  } while (crossFlipFlops(circuit, marks, Gate.Output));
  return marks;
}

/** Adds to the marked nodes all that can reach them. */
export function addFaninCones(circuit: SequentialCircuit, marks: Uint8Array): Uint8Array {
  const { size, faninStart, fanin } = circuit;
  do {
    for (let node = size - 1; node >= 0; node--) {
      if (!marks[node]) continue;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) marks[fanin[edge]] = 1;
    }
  } while (crossFlipFlops(circuit, marks, Gate.Input));
  return marks;
}

export function faninCone(circuit: SequentialCircuit, nodes: Iterable<number>): Uint8Array {
  return addFaninCones(circuit, marked(circuit, nodes));
}

/** By node: 1 for all that share some output's cone with the given nodes. */
export function sharedCones(circuit: SequentialCircuit, nodes: Iterable<number>): Uint8Array {
  return addFaninCones(circuit, fanoutCone(circuit, nodes));
}

export function overlap(a: Uint8Array, b: Uint8Array): boolean {
  for (let node = 0; node < a.length; node++) if (a[node] & b[node]) return true;
  return false;
}

function marked({ size }: Circuit, nodes: Iterable<number>): Uint8Array {
  const marks = new Uint8Array(size);
  for (const node of nodes) marks[node] = 1;
  return marks;
}

/** Marks the partners of the marked inputs or outputs, and says whether any is new. */
function crossFlipFlops({ feedback, inputs, outputs }: SequentialCircuit, marks: Uint8Array, from: Gate): boolean {
  if (!feedback) return false;
  const crossing = (from === Gate.Input ? inputs : outputs).filter(
    (node) => marks[node] && marks[feedback.partner[node]] === 0,
  );
  for (const node of crossing) marks[feedback.partner[node]] = 1;
  return crossing.length > 0;
}
