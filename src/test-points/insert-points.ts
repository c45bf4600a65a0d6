import { type Circuit, Gate } from '../netlist/circuit.js';
import { CircuitBuilder } from '../netlist/circuit-builder.js';
import { controls, observes, type Point } from './point.js';

/**
 * The control points' inputs follow the circuit's, and the observation points' outputs likewise, in order. `within`
 * limits the copy to some nodes, which must include all that they read and the nodes of the points.
 */
export function insertPoints(
  original: Circuit,
  points: readonly Point[],
  within?: Uint8Array,
): { circuit: Circuit; nodeMap: Int32Array } {
  const { size, gate } = original;
  const builder = new CircuitBuilder();
  const nodeMap = new Int32Array(size).fill(-1);
  for (const node of original.inputs) if (!within || within[node]) nodeMap[node] = builder.add(Gate.Input);
  const kinds = new Map(points.filter(controls).map(({ node, kind }) => [node, kind]));
  // Holds a control point's driver until the node is reached.
  const controlled = new Int32Array(size).fill(-1);
  for (const node of kinds.keys()) controlled[node] = builder.add(Gate.Input);
  for (let node = 0; node < size; node++) {
    if (within && !within[node]) continue;
    if (gate[node] !== Gate.Input)
      nodeMap[node] = builder.copy(original, node, gate[node] === Gate.Output ? nodeMap : controlled);
    const driver = controlled[node];
    if (driver < 0) controlled[node] = nodeMap[node];
    else if (kinds.get(node) !== 'cut')
      controlled[node] = builder.add(kinds.get(node) === 'or' ? Gate.Or : Gate.And, [nodeMap[node], driver]);
  }
  for (const point of points) if (observes(point)) builder.add(Gate.Output, [nodeMap[point.node]]);
  return { circuit: builder.build(), nodeMap };
}
