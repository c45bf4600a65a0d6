import { driverCells, inputPins, outputNets, roleOf } from '../../design/netlist/cell-roles.js';
import type { Cell, Net } from '../../design/netlist/flat-netlist.js';
import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import type { Block } from './collapse.js';
import type { Literal, Network } from './network.js';

/** A block, and the cells that its new logic replaces. */
export interface CellBlock extends Block {
  readonly cells: readonly Cell[];
}

/** The plain logic cell that drives a net, unless the net is part of a clock or a reset. */
function rebuildableDriver({ networks, boxes, nodeOfNet }: FullScanView, net: Net): Cell | undefined {
  const [cell] = driverCells(net);
  const isPlain =
    cell && roleOf(cell) === 'logic' && !cell.excluded && !boxes.has(cell) && outputNets(cell).length === 1;
  return isPlain && !net.bus && !net.isInout && !networks.trees.has(net) && nodeOfNet.has(net) ? cell : undefined;
}

function blockOf(view: FullScanView, roots: readonly Net[], isInside: (net: Net) => boolean): CellBlock {
  const [nets, leaves] = [new Set(roots), new Set<number>()];
  const cells: Cell[] = [];
  for (const net of nets) {
    const cell = rebuildableDriver(view, net) as Cell;
    cells.push(cell);
    for (const read of inputPins(cell).flatMap(({ index }) => cell.nets[index] ?? [])) {
      if (rebuildableDriver(view, read) && isInside(read)) nets.add(read);
      else if (view.nodeOfNet.has(read) && read.driver?.kind !== 'constant')
        leaves.add(view.nodeOfNet.get(read) as number);
    }
  }
  return { cells, leaves, roots: roots.map((net) => view.nodeOfNet.get(net) as number) };
}

const rebuildableNets = (view: FullScanView): Net[] =>
  view.netOfNode.flatMap((net) => (net && rebuildableDriver(view, net) ? net : []));

const readerOf = (view: FullScanView, { cell }: Net['sinks'][number]): Net | undefined =>
  outputNets(cell).find((net) => rebuildableDriver(view, net) === cell);

/** All the logic of a design that has nothing else. */
export function wholeBlock(view: FullScanView): CellBlock | undefined {
  const nets = rebuildableNets(view);
  if (nets.length === 0 || nets.length < view.netlist.cells.length) return undefined;
  const block = blockOf(
    view,
    nets.filter(({ isOutput }) => isOutput),
    () => true,
  );
  return { ...block, cells: view.netlist.cells };
}

/** The fan-out-free cones that hold these nodes. */
export function conesAround(view: FullScanView, nodes: Iterable<number>): CellBlock[] {
  const { sink, fanout, fanoutStart } = view.circuit;
  const onlyReader = (net: Net): Net | undefined =>
    net.isOutput || net.sinks.length !== 1 ? undefined : readerOf(view, net.sinks[0]);
  const roots = new Set<Net>();
  for (let node of nodes) {
    // A node inside a cell leads to that cell's output.
    while (!view.netOfNode[node] && fanoutStart[node + 1] > fanoutStart[node]) node = sink[fanout[fanoutStart[node]]];
    let net = view.netOfNode[node];
    if (!net || !rebuildableDriver(view, net)) continue;
    for (let next = onlyReader(net); next; next = onlyReader(next)) net = next;
    roots.add(net);
  }
  return [...roots].map((root) => blockOf(view, [root], (net) => onlyReader(net) !== undefined));
}

/** Those whose new logic reads a test input, or is read by the test output. */
export function conesWithPoints({ nodes, legs, testInputs }: Network, cones: readonly CellBlock[]): CellBlock[] {
  const newNodes = (literals: readonly Literal[]): Set<number> => {
    const found = new Set(literals.map((literal) => literal >> 1).filter((node) => nodes[node].editable));
    for (const node of found)
      for (const literal of nodes[node].fanins) if (nodes[literal >> 1].editable) found.add(literal >> 1);
    return found;
  };
  const marked = new Set([...newNodes(legs), ...testInputs]);
  return cones.filter(({ roots }) => [...newNodes(nodes[roots[0]].fanins)].some((node) => marked.has(node)));
}
