import type { Circuit } from '../netlist/circuit.js';

/** By node: 1 for the given nodes and all that they can reach. */
export function fanoutCone({ size, fanoutStart, fanout, sink }: Circuit, nodes: Iterable<number>): Uint8Array {
  const marks = new Uint8Array(size);
  for (const node of nodes) marks[node] = 1;
  for (let node = 0; node < size; node++) {
    if (!marks[node]) continue;
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) marks[sink[fanout[at]]] = 1;
  }
  return marks;
}

/** Adds to the marked nodes all that can reach them. */
export function addFaninCones({ size, faninStart, fanin }: Circuit, marks: Uint8Array): Uint8Array {
  for (let node = size - 1; node >= 0; node--) {
    if (!marks[node]) continue;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) marks[fanin[edge]] = 1;
  }
  return marks;
}

export function faninCone(circuit: Circuit, nodes: Iterable<number>): Uint8Array {
  const marks = new Uint8Array(circuit.size);
  for (const node of nodes) marks[node] = 1;
  return addFaninCones(circuit, marks);
}

export function overlap(a: Uint8Array, b: Uint8Array): boolean {
  for (let node = 0; node < a.length; node++) if (a[node] & b[node]) return true;
  return false;
}
