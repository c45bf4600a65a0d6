import { faninsOf, Gate } from '../netlist/circuit.js';
import type { TestView } from '../plan/test-view.js';
import type { Point } from '../test-points/method.js';

/** The most cells on any path between ports and flip-flops, with a gate for each control point. */
export function logicDepth({ circuit, netOfNode }: TestView, points: readonly Point[]): number {
  const controlled = new Set(points.filter(({ kind }) => kind !== 'observe').map(({ node }) => node));
  const depth = new Int32Array(circuit.size);
  let deepest = 0;
  for (let node = 0; node < circuit.size; node++) {
    const isOutput = circuit.gate[node] === Gate.Output;
    const driver = netOfNode[node]?.driver;
    const own = Number(driver?.kind === 'cell' && !driver.cell.type.storage);
    for (const fanin of faninsOf(circuit, node)) {
      depth[node] = Math.max(depth[node], depth[fanin] + own + Number(!isOutput && controlled.has(fanin)));
    }
    if (isOutput) deepest = Math.max(deepest, depth[node]);
  }
  return deepest;
}
