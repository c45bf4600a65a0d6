// The values of a large circuit overflow the processor's caches. Its faults are therefore counted district by district,
// each with only the logic that it needs, and the districts can go to different threads.
import { type Circuit, fanoutCount, Gate, nodeOfLine } from '../../../design/netlist/circuit.js';
import { sharedCones } from '../../../engines/analysis/cones.js';
import type { Bench } from './hit-counts.js';

/** A district that needs no more nodes than this is not split. */
const SMALL_NODES = 60_000;
/** Nor is one whose halves, which may share logic, would together need more than this many times its nodes. */
const MOST_GROWTH = 1.25;

/** The indices of the watched faults, in districts. Faults with near node numbers go together. */
export function districtsOf({ circuit, watched }: Bench, smallNodes = SMALL_NODES): Int32Array[] {
  const nodes = watched.map((fault) => nodeOfLine(circuit, fault >> 1));
  const places = nodes.map((node) => placeOf(circuit, node));
  const sorted = watched.map((_, at) => at).sort((a, b) => places[a] - places[b] || a - b);
  const needs = (district: Int32Array): number => {
    const cones = sharedCones(
      circuit,
      district.map((at) => nodes[at]),
    );
    let count = 0;
    for (let node = 0; node < cones.length; node++) count += cones[node];
    return count;
  };
  const split = (district: Int32Array, size: number): Int32Array[] => {
    if (size <= smallNodes || district.length < 2) return [district];
    const halves = [district.slice(0, district.length >> 1), district.slice(district.length >> 1)];
    const sizes = halves.map(needs);
    return sizes[0] + sizes[1] > MOST_GROWTH * size ? [district] : halves.flatMap((half, at) => split(half, sizes[at]));
  };
  return split(sorted, needs(sorted));
}

/** Inputs, flip-flops and outputs are numbered apart from their logic, so they take the number of a gate beside them. */
function placeOf(circuit: Circuit, node: number): number {
  const { gate, fanin, faninStart, fanout, fanoutStart, sink } = circuit;
  let place = gate[node] === Gate.Output ? fanin[faninStart[node]] : node;
  while (faninStart[place + 1] - faninStart[place] < 2 && fanoutCount(circuit, place) > 0) {
    const reader = sink[fanout[fanoutStart[place]]];
    if (gate[reader] === Gate.Output) break;
    place = reader;
  }
  return place;
}
