import { type Circuit, controllingValue, fanoutCount, Gate, inverts } from '../netlist/circuit.js';
import type { FullScanView } from '../netlist/full-scan-view.js';
import type { Member } from './members.js';

export type Grouping = 'cells' | 'subcircuits';

/** A block has a fault for every pattern of its inputs, so a wider gate gets only those next to its rare output. */
const MOST_INPUTS = 10;

/**
 * One fault for each input pattern of each block: the pattern must be applied, and a wrong output observed. A block is
 * a cell's output. As `subcircuits`, it also takes in the cells that feed only that cell, up to MOST_INPUTS nets.
 */
export function gateExhaustiveMembers({ circuit, netOfNode }: FullScanView, grouping: Grouping): Member[] {
  const isLogic = (node: number): boolean => {
    const driver = netOfNode[node]?.driver;
    return driver?.kind === 'cell' && !driver.cell.type.storage && circuit.gate[node] >= Gate.Buf;
  };
  const absorbed = new Set<number>();
  const blocks: Member[][] = [];
  for (let root = circuit.size - 1; root >= 0; root--) {
    if (!isLogic(root) || absorbed.has(root)) continue;
    const inside = new Set<number>();
    const isInside = (node: number): boolean =>
      circuit.gate[node] !== Gate.Input && (!netOfNode[node] || inside.has(node));
    const boundary = (): Map<number, number> => boundaryOf(circuit, edgesOf(circuit, root, isInside), isInside);
    for (const node of grouping === 'subcircuits' ? boundary().keys() : []) {
      if (!isLogic(node) || fanoutCount(circuit, node) > 1) continue;
      inside.add(node);
      if (boundary().size > MOST_INPUTS) inside.delete(node);
      else absorbed.add(node);
    }
    const inputs = [...boundary()];
    const entries = new Set(inputs.map(([, edge]) => edge));
    const otherPins = edgesOf(circuit, root, isInside).filter(
      (edge) => netOfNode[circuit.fanin[edge]] && !entries.has(edge),
    );
    blocks.push(
      inputPatterns(inputs.length, controllingValue(circuit.gate[root])).map((bits) => {
        const levels = new Map(inputs.map(([node], index) => [node, bits[index]]));
        const literalAt = (edge: number): number =>
          2 * (circuit.size + edge) + levelAt(circuit, circuit.fanin[edge], levels);
        return {
          line: root,
          stuck: 1 - levelAt(circuit, root, levels),
          inputs: [...entries].map(literalAt),
          implied: otherPins.length > 0 ? otherPins.map(literalAt) : undefined,
        };
      }),
    );
  }
  return blocks.reverse().flat();
}

/** The edges into a block and within it, depth first. */
function edgesOf(circuit: Circuit, node: number, isInside: (node: number) => boolean, found: number[] = []): number[] {
  for (let edge = circuit.faninStart[node]; edge < circuit.faninStart[node + 1]; edge++) {
    found.push(edge);
    if (isInside(circuit.fanin[edge])) edgesOf(circuit, circuit.fanin[edge], isInside, found);
  }
  return found;
}

/** The nodes that feed the block, each with an edge by which it enters. */
function boundaryOf(
  { fanin }: Circuit,
  edges: readonly number[],
  isInside: (node: number) => boolean,
): Map<number, number> {
  const found = new Map<number, number>();
  for (const edge of edges) if (!isInside(fanin[edge]) && !found.has(fanin[edge])) found.set(fanin[edge], edge);
  return found;
}

function inputPatterns(width: number, controlling: number): number[][] {
  const pattern = (bit: (index: number) => number): number[] => Array.from({ length: width }, (_, index) => bit(index));
  if (width <= MOST_INPUTS)
    return Array.from({ length: 2 ** width }, (_, row) => pattern((i) => (row >> (width - 1 - i)) & 1));
  return Array.from({ length: width + 1 }, (_, odd) =>
    pattern((index) => Number((index === odd) === (controlling === 1))),
  );
}

function levelAt(circuit: Circuit, node: number, inputs: ReadonlyMap<number, number>): number {
  if (inputs.has(node)) return inputs.get(node) as number;
  const gate = circuit.gate[node];
  const controlling = controllingValue(gate);
  let value = Number(controlling === 0 || gate === Gate.One);
  for (let edge = circuit.faninStart[node]; edge < circuit.faninStart[node + 1]; edge++) {
    const operand = levelAt(circuit, circuit.fanin[edge], inputs);
    if (controlling < 0) value ^= operand;
    else if (operand === controlling) value = controlling;
  }
  return value ^ Number(inverts(gate));
}
