import type { CollapsedFaults } from '../faults/collapse.js';
import { Gate } from '../netlist/circuit.js';
import type { PointProblem } from '../test-points/method.js';
import type { TestView } from './test-view.js';

/** The faults to aim at, and the legal sites among `named`: a point must be found again by its net's name. */
export function describeSites(
  { view, circuit }: TestView,
  rows: CollapsedFaults,
  named: Iterable<number>,
): Pick<PointProblem, 'circuit' | 'targets' | 'canControl' | 'canObserve'> {
  const faults = Int32Array.from(view.sites.flatMap((line) => [2 * line, 2 * line + 1]));
  const canControl = new Uint8Array(circuit.size);
  const canObserve = new Uint8Array(circuit.size);
  for (const node of named) {
    const readers = circuit.fanout
      .subarray(circuit.fanoutStart[node], circuit.fanoutStart[node + 1])
      .map((edge) => circuit.gate[circuit.sink[edge]]);
    const isConstant = circuit.gate[node] === Gate.Zero || circuit.gate[node] === Gate.One;
    canControl[node] = Number(!isConstant && readers.some((gate) => gate !== Gate.Output));
    // Observing a net that nothing reads would detect only faults that cannot harm the design.
    canObserve[node] = Number(!isConstant && readers.length > 0 && !readers.includes(Gate.Output));
  }
  const targets = { faults, row: faults.map((fault) => rows.classOf[fault]), rowCount: rows.faults.count };
  return { circuit, targets, canControl, canObserve };
}
