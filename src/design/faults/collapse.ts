import {
  type Circuit,
  controllingValue,
  fanoutCount,
  Gate,
  inverts,
  type Line,
  lineCount,
} from '../netlist/circuit.js';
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
  sites: ArrayLike<Line> = allSites(circuit),
  { throughGates = true, parted }: { throughGates?: boolean; parted?: { has(edge: number): boolean } } = {},
): CollapsedFaults {
  const classOf = equivalents(circuit, throughGates, parted);
  const faults = numberClasses(classOf, sites);
  return { faults, classOf };
}

/**
 * By fault: the last equivalent one on the way to the outputs. Each fault is equivalent to at most one of the next line,
 * so a pass against the flow of the signals finds them all.
 */
function equivalents(circuit: Circuit, throughGates: boolean, parted?: { has(edge: number): boolean }): Int32Array {
  const { size, gate, faninStart, fanin, fanoutStart } = circuit;
  const last = new Int32Array(2 * lineCount(circuit)).fill(-1);
  for (let node = size - 1; node >= 0; node--) {
    if (last[2 * node] < 0) {
      last[2 * node] = 2 * node;
      last[2 * node + 1] = 2 * node + 1;
    }
    const start = faninStart[node];
    const end = faninStart[node + 1];
    const controlling = throughGates ? controllingValue(gate[node]) : -1;
    const flip = inverts(gate[node]) ? 1 : 0;
    for (let edge = start; edge < end; edge++) {
      const driver = fanin[edge];
      const isWhole = fanoutStart[driver + 1] - fanoutStart[driver] === 1 && !parted?.has(edge);
      for (let stuck = 0; stuck < 2; stuck++) {
        const fault = 2 * (size + edge) + stuck;
        last[fault] = end - start === 1 || stuck === controlling ? last[2 * node + (stuck ^ flip)] : fault;
        if (isWhole) last[2 * driver + stuck] = last[fault];
      }
    }
  }
  return last;
}

/** Lists the first site of each class, and puts its number in the place of each of `last`. */
function numberClasses(last: Int32Array, sites: ArrayLike<Line>): FaultSet {
  const numbers = new Int32Array(last.length).fill(-1);
  const builder = new FaultSetBuilder();
  for (let at = 0; at < 2 * sites.length; at++) {
    const root = last[2 * sites[at >> 1] + (at & 1)];
    if (numbers[root] < 0) numbers[root] = builder.add(sites[at >> 1], at & 1);
  }
  for (let fault = 0; fault < last.length; fault++) last[fault] = numbers[last[fault]];
  return builder.build();
}
