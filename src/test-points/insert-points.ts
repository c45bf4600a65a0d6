import { type Circuit, Gate } from '../netlist/circuit.js';
import { CircuitBuilder } from '../netlist/circuit-builder.js';
import type { Point } from './method.js';

/** The control points' inputs follow the circuit's, and the observation points' outputs likewise, in order. */
export function insertPoints(original: Circuit, points: readonly Point[]): { circuit: Circuit; nodeMap: Int32Array } {
  const { size, gate } = original;
  const builder = new CircuitBuilder();
  const nodeMap = new Int32Array(size);
  for (const node of original.inputs) nodeMap[node] = builder.add(Gate.Input);
  const controls = new Map<number, { kind: Gate; driver: number }>();
  for (const { kind, node } of points) {
    if (kind !== 'observe')
      controls.set(node, { kind: kind === 'or' ? Gate.Or : Gate.And, driver: builder.add(Gate.Input) });
  }
  const controlled = new Int32Array(size);
  for (let node = 0; node < size; node++) {
    if (gate[node] !== Gate.Input)
      nodeMap[node] = builder.copy(original, node, gate[node] === Gate.Output ? nodeMap : controlled);
    const control = controls.get(node);
    controlled[node] = control ? builder.add(control.kind, [nodeMap[node], control.driver]) : nodeMap[node];
  }
  for (const { kind, node } of points) if (kind === 'observe') builder.add(Gate.Output, [nodeMap[node]]);
  return { circuit: builder.build(), nodeMap };
}
