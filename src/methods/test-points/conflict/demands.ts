import { FaultSetBuilder } from '../../../design/faults/fault-set.js';
import { type Circuit, mapLine } from '../../../design/netlist/circuit.js';
import { scoap } from '../../../engines/analysis/scoap.js';
import { GOOD, Implication } from '../../../engines/atpg/implication.js';
import { TestGenerator } from '../../../engines/atpg/test-generator.js';
import { insertPoints } from '../insert-points.js';
import type { Point } from '../point.js';

const MOST_CUBES = 500;
const QUICK = { backtracks: 6, conflicts: 0 };

/** By `2 * node + value`: the blame of the faults whose real test cubes give the node that value. */
export function measureDemands(original: Circuit, points: readonly Point[], blame: Float64Array): Float64Array {
  const { circuit, nodeMap } = insertPoints(original, points);
  const blamed = [...blame.keys()].filter((fault) => blame[fault] > 0).sort((a, b) => blame[b] - blame[a]);
  const chosen = blamed.slice(0, MOST_CUBES);
  const builder = new FaultSetBuilder();
  for (const fault of chosen) builder.add(mapLine(original, circuit, nodeMap, fault >> 1), fault & 1);
  const generator = new TestGenerator(circuit, builder.build());
  const state = new Implication(circuit, scoap(circuit));
  const total = (faults: readonly number[]): number => faults.reduce((sum, fault) => sum + blame[fault], 0);
  const scale = total(blamed) / total(chosen);
  const demands = new Float64Array(2 * original.size);
  for (const [index, fault] of chosen.entries()) {
    const cube = generator.search(index, QUICK);
    if (typeof cube === 'string') continue;
    state.assign(cube);
    for (let node = 0; node < original.size; node++) {
      const known = state.values[nodeMap[node]] & GOOD;
      if (known) demands[2 * node + (known >> 1)] += scale * blame[fault];
    }
    state.undo(0);
  }
  return demands;
}
