import { type Circuit, controllingValue, fanoutCount, Gate, inverts } from '../netlist/circuit.js';
import type { FullScanView } from '../netlist/full-scan-view.js';
import type { Member } from './models.js';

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
    const boundary = (): Map<number, number> =>
      boundaryOf(circuit, root, (node) => !netOfNode[node] || inside.has(node));
    for (const node of grouping === 'subcircuits' ? boundary().keys() : []) {
      if (!isLogic(node) || fanoutCount(circuit, node) > 1) continue;
      inside.add(node);
      if (boundary().size > MOST_INPUTS) inside.delete(node);
      else absorbed.add(node);
    }
    const inputs = [...boundary()];
    blocks.push(
      inputPatterns(inputs.length, controllingValue(circuit.gate[root])).map((bits) => ({
        line: root,
        stuck: 1 - outputOf(circuit, root, new Map(inputs.map(([node], index) => [node, bits[index]]))),
        inputs: inputs.map(([, edge], index) => 2 * (circuit.size + edge) + bits[index]),
      })),
    );
  }
  return blocks.reverse().flat();
}

/** The nodes that feed the block, each with an edge by which it enters. */
function boundaryOf(circuit: Circuit, root: number, isInside: (node: number) => boolean): Map<number, number> {
  const found = new Map<number, number>();
  const walk = (node: number): void => {
    for (let edge = circuit.faninStart[node]; edge < circuit.faninStart[node + 1]; edge++) {
      const from = circuit.fanin[edge];
      if (isInside(from) && circuit.gate[from] !== Gate.Input) walk(from);
      else if (!found.has(from)) found.set(from, edge);
    }
  };
  walk(root);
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

function outputOf(circuit: Circuit, node: number, inputs: ReadonlyMap<number, number>): number {
  const gate = circuit.gate[node];
  const controlling = controllingValue(gate);
  let value = Number(controlling === 0 || gate === Gate.One);
  for (let edge = circuit.faninStart[node]; edge < circuit.faninStart[node + 1]; edge++) {
    const operand = inputs.get(circuit.fanin[edge]) ?? outputOf(circuit, circuit.fanin[edge], inputs);
    if (controlling < 0) value ^= operand;
    else if (operand === controlling) value = controlling;
  }
  return value ^ Number(inverts(gate));
}
