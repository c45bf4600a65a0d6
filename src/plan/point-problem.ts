import { classifyFaults } from '../atpg/classify.js';
import { Verdict } from '../atpg/verdict.js';
import { collapseStuckAt } from '../faults/collapse.js';
import { Gate } from '../netlist/circuit.js';
import type { RunContext } from '../run-context.js';
import type { PointProblem } from '../test-points/method.js';
import type { TestView } from './test-view.js';

/** Points aim at the stuck-at faults that are not redundant, whichever model is graded afterwards. */
export async function findTargets(
  { view }: TestView,
  context: RunContext,
): Promise<{ targets: PointProblem['targets']; verdicts: Uint8Array }> {
  const rows = collapseStuckAt(view.circuit, view.sites);
  const { verdicts } = await classifyFaults(view.circuit, rows.faults, context);
  const faults = Int32Array.from(view.sites.flatMap((line) => [2 * line, 2 * line + 1])).filter(
    (fault) => verdicts[rows.classOf[fault]] !== Verdict.Redundant,
  );
  return {
    targets: { faults, row: faults.map((fault) => rows.classOf[fault]), rowCount: rows.faults.count },
    verdicts,
  };
}

/** The legal sites among `named`: a point must be found again by its net's name. */
export function describeSites(
  { circuit }: TestView,
  named: Iterable<number>,
): Pick<PointProblem, 'circuit' | 'canControl' | 'canObserve'> {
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
  return { circuit, canControl, canObserve };
}
