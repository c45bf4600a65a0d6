import { Gate } from '../../design/netlist/circuit.js';
import { CircuitBuilder } from '../../design/netlist/circuit-builder.js';
import { moveFeedback, type SequentialCircuit } from '../../design/netlist/feedback.js';
import { groupBy } from '../../support/collections.js';
import { controls, hasCell, observes, type Point, reaches } from './point.js';

/**
 * The circuit's inputs are followed by one for each control point that no flip-flop of the design drives, and its
 * outputs by one for each point that captures in a cell of its own, in order. `within` limits the copy to some nodes,
 * which must include all that they and the points read.
 */
export function insertPoints(
  original: SequentialCircuit,
  points: readonly Point[],
  within?: Uint8Array,
): { circuit: SequentialCircuit; nodeMap: Int32Array } {
  const { size, gate, faninStart, fanin, fanoutStart, fanout, sink } = original;
  const builder = new CircuitBuilder();
  const nodeMap = new Int32Array(size).fill(-1);
  for (const node of original.inputs) if (!within || within[node]) nodeMap[node] = builder.add(Gate.Input);
  const pointAt = new Map(points.filter(controls).map((point) => [point.node, point]));
  const readsPoint = new Uint8Array(size);
  for (const node of pointAt.keys()) {
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) readsPoint[sink[fanout[at]]] = 1;
  }
  // Holds a control point's driver until the node is reached.
  const controlled = new Int32Array(size).fill(-1);
  for (const point of points) if (controls(point) && !point.driver) controlled[point.node] = builder.add(Gate.Input);
  for (const { node, driver } of points) {
    if (!driver) continue;
    if (nodeMap[driver.node] < 0) nodeMap[driver.node] = builder.copy(original, driver.node, nodeMap);
    controlled[node] = builder.add(driver.inverted ? Gate.Not : Gate.Buf, [nodeMap[driver.node]]);
  }
  const guests = groupBy(
    points.filter(({ into }) => into !== undefined),
    ({ into }) => into as number,
  );
  for (let node = 0; node < size; node++) {
    if ((within && !within[node]) || (guests.size > 0 && gate[node] === Gate.Output)) continue;
    if (nodeMap[node] < 0 && !readsPoint[node]) nodeMap[node] = builder.copy(original, node, nodeMap);
    else if (nodeMap[node] < 0) {
      const fanins: number[] = [];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const point = pointAt.get(fanin[edge]);
        fanins.push((point && reaches(original, point, edge) ? controlled : nodeMap)[fanin[edge]]);
      }
      nodeMap[node] = builder.add(gate[node], fanins);
    }
    const driver = controlled[node];
    if (driver < 0) controlled[node] = nodeMap[node];
    else if (pointAt.get(node)?.kind !== 'cut')
      controlled[node] = builder.add(pointAt.get(node)?.kind === 'or' ? Gate.Or : Gate.And, [nodeMap[node], driver]);
  }
  // These outputs come after all that they may read, and keep their order.
  for (const node of guests.size > 0 ? original.outputs : []) {
    const taps = guests.get(node)?.map((point) => nodeMap[point.node]) ?? [];
    if (!within || within[node]) {
      nodeMap[node] = builder.copy(original, node, nodeMap, taps.length > 0 ? Gate.Buf : Gate.Output);
      if (taps.length > 0) taps.push(nodeMap[node]);
    }
    if (taps.length > 0) addCapture(builder, taps);
  }
  const sharers = groupBy(points, ({ sharesWith }) => sharesWith);
  for (const point of points) {
    if (!observes(point) || !hasCell(point)) continue;
    addCapture(
      builder,
      [point, ...(sharers.get(point.node) ?? [])].map(({ node }) => nodeMap[node]),
    );
  }
  const circuit = builder.build();
  const feedback = original.feedback && moveFeedback(original.feedback, nodeMap, circuit.size);
  return { circuit: feedback ? { ...circuit, feedback } : circuit, nodeMap };
}

function addCapture(builder: CircuitBuilder, taps: readonly number[]): void {
  builder.add(Gate.Output, taps.length > 1 ? [builder.add(Gate.Xor, taps)] : taps);
}
