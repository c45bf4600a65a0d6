import { cellName, type Net, netName } from '../../design/netlist/flat-netlist.js';
import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import type { Rebuilt } from '../../design/plan/rebuilt.js';
import type { CellBlock } from './blocks.js';
import { type Literal, literalOf, type Network } from './network.js';

export function describeRebuilt(
  view: FullScanView,
  network: Network,
  blocks: readonly CellBlock[],
): Omit<Rebuilt, 'basis' | 'skipped'> {
  const { circuit, netOfNode } = view;
  const nameOf = (node: number): string => netName(netOfNode[node] as Net);
  const roots = blocks.flatMap((block) => block.roots);
  // Logic that nothing observes is left as it was in the network, so it is walked here too.
  const order = network.order([...roots.map((root) => 2 * root), ...network.legs]);
  const gates = order.filter((node) => network.nodes[node].editable && network.nodes[node].kind === 'and');
  const read = new Set(
    [...[...gates, ...roots].flatMap((node) => network.nodes[node].fanins), ...network.legs].map(
      (literal) => literal >> 1,
    ),
  );
  const leaves = [...read].filter((node) => !network.nodes[node].editable);
  const testInputs = network.testInputs.filter((node) => read.has(node));
  const signals = new Map([...leaves, ...testInputs, ...gates].map((node, signal) => [node, signal]));
  const polarity = (node: number): number => (node < circuit.size ? literalOf(circuit, node) & 1 : 0);
  const renumbered = (literal: Literal): Literal =>
    2 * (signals.get(literal >> 1) as number) + ((literal & 1) ^ polarity(literal >> 1));
  return {
    removed: blocks.flatMap(({ cells }) => cells.map(cellName)),
    leaves: leaves.map(nameOf),
    testInputs: testInputs.length,
    gates: gates.map((node) => network.nodes[node].fanins.map(renumbered)),
    roots: roots.map((root) => ({
      net: nameOf(root),
      literal: renumbered(network.nodes[root].fanins[0]) ^ polarity(root),
    })),
    legs: network.legs.map(renumbered),
    literals: network.literals(),
  };
}
