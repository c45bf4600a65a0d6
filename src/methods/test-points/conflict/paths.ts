import type { Circuit } from '../../../design/netlist/circuit.js';
import { controls, edgesOf, type Point } from '../point.js';

/** By edge: the most control points on a path through it. */
export function pointsOnPaths(circuit: Circuit, points: readonly Point[]): Int32Array {
  const { size, faninStart, fanin } = circuit;
  const onPath = new Int32Array(fanin.length);
  for (const point of points.filter(controls)) for (const edge of edgesOf(circuit, point)) onPath[edge] = 1;
  const [before, behind] = [new Int32Array(size), new Int32Array(size)];
  for (let node = 0; node < size; node++) {
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      before[node] = Math.max(before[node], before[fanin[edge]] + onPath[edge]);
  }
  for (let node = size - 1; node >= 0; node--) {
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const further = behind[node] + onPath[edge];
      onPath[edge] = before[fanin[edge]] + further;
      behind[fanin[edge]] = Math.max(behind[fanin[edge]], further);
    }
  }
  return onPath;
}
