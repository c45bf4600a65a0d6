import {
  type Circuit,
  controllingValue,
  fanoutCount,
  Gate,
  inverts,
  type Line,
  lineCount,
} from '../netlist/circuit.js';
import { UnionFind } from '../netlist/union-find.js';
import { type FaultSet, FaultSetBuilder } from './fault-set.js';

export interface CollapsedFaults {
  /** One fault for each class that holds a site: the first such site. */
  readonly faults: FaultSet;
  /** By `2 * line + stuck`: the equivalent fault in `faults`, or -1. */
  readonly classOf: Int32Array;
}

/** Every node's output, and every branch of a node with several sinks. */
export function allSites(circuit: Circuit): Line[] {
  const sites: Line[] = [];
  for (let node = 0; node < circuit.size; node++) {
    if (circuit.gate[node] !== Gate.Output) sites.push(node);
  }
  for (let edge = 0; edge < circuit.fanin.length; edge++) {
    if (fanoutCount(circuit, circuit.fanin[edge]) > 1) sites.push(circuit.size + edge);
  }
  return sites;
}

/**
 * Stuck-at faults on `sites`, collapsed through NOT and buffers and, if `throughGates`, AND, NAND, OR and NOR.
 * The `parted` edges keep their own faults even where their node drives nothing else.
 */
export function collapseStuckAt(
  circuit: Circuit,
  sites: Iterable<Line> = allSites(circuit),
  { throughGates = true, parted }: { throughGates?: boolean; parted?: { has(edge: number): boolean } } = {},
): CollapsedFaults {
  const classes = new UnionFind(2 * lineCount(circuit));
  for (let edge = 0; edge < circuit.fanin.length; edge++) {
    const line = circuit.size + edge;
    const driver = circuit.fanin[edge];
    const sink = circuit.sink[edge];
    const gate = circuit.gate[sink];
    const onlyInput = circuit.faninStart[sink + 1] - circuit.faninStart[sink] === 1;
    for (let stuck = 0; stuck < 2; stuck++) {
      if (fanoutCount(circuit, driver) === 1 && !parted?.has(edge)) classes.join(2 * line + stuck, 2 * driver + stuck);
      if (onlyInput || (throughGates && stuck === controllingValue(gate))) {
        classes.join(2 * line + stuck, 2 * sink + (stuck ^ Number(inverts(gate))));
      }
    }
  }
  const classOf = new Int32Array(2 * lineCount(circuit)).fill(-1);
  const builder = new FaultSetBuilder();
  for (const line of sites) {
    for (let stuck = 0; stuck < 2; stuck++) {
      const root = classes.find(2 * line + stuck);
      if (classOf[root] < 0) classOf[root] = builder.add(line, stuck);
    }
  }
  for (let fault = 0; fault < classOf.length; fault++) classOf[fault] = classOf[classes.find(fault)];
  return { faults: builder.build(), classOf };
}
