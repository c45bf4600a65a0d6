import { faninsOf, Gate } from '../../design/netlist/circuit.js';
import { CircuitBuilder } from '../../design/netlist/circuit-builder.js';
import { type Net, netName } from '../../design/netlist/flat-netlist.js';
import { type FullScanView, nodesByNetName } from '../../design/netlist/full-scan-view.js';
import type { Rebuilt } from '../../design/plan/rebuilt.js';
import { firstDifference } from '../../engines/atpg/equivalence.js';

/**
 * Whether SAT proves each rebuilt net of the new netlist the same function as in the original, with the test inputs at
 * 0. The nets that both have and that new gates read are cut points, so each proof is as small as its cone.
 */
export function isEquivalent(
  original: FullScanView,
  rebuilt: FullScanView,
  { leaves, roots }: Rebuilt,
  testInputs: readonly string[],
): boolean {
  const builder = new CircuitBuilder();
  const free = new Map<string, number>(testInputs.map((name) => [name, builder.add(Gate.Zero)]));
  const cuts = new Set([...leaves, ...testInputs]);
  const [before, after] = [original, rebuilt].map((view) => {
    const { circuit, netOfNode } = view;
    const nodes = nodesByNetName(view);
    const nameOf = (node: number): string =>
      netOfNode[node] ? netName(netOfNode[node] as Net) : `${view === original} ${node}`;
    const read = new Map<number, number>();
    const copy = (node: number): number =>
      builder.add(
        circuit.gate[node],
        Array.from(faninsOf(circuit, node), (fanin) => read.get(fanin) as number),
      );
    const wanted = new Set(roots.flatMap(({ net }) => [...faninsOf(circuit, nodes.get(net) as number)]));
    const isCut = (node: number): boolean => circuit.gate[node] === Gate.Input || cuts.has(nameOf(node));
    for (const node of wanted) if (!isCut(node)) for (const fanin of faninsOf(circuit, node)) wanted.add(fanin);
    for (const node of [...wanted].sort((a, b) => a - b)) {
      if (isCut(node) && !free.has(nameOf(node))) free.set(nameOf(node), builder.add(Gate.Input));
      read.set(node, isCut(node) ? (free.get(nameOf(node)) as number) : copy(node));
    }
    return roots.map(({ net }) => copy(nodes.get(net) as number));
  });
  return (
    firstDifference(
      builder.build(),
      before.map((node, index) => [node, after[index]]),
    ) < 0
  );
}
