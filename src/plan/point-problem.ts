import { classifyFaults } from '../atpg/classify.js';
import { Verdict } from '../atpg/verdict.js';
import { collapseStuckAt } from '../faults/collapse.js';
import { Gate } from '../netlist/circuit.js';
import { UNKNOWN } from '../netlist/three-valued.js';
import type { RunContext } from '../run-context.js';
import type { PointProblem } from '../test-points/method.js';
import { reasonAt } from './reasons.js';
import { type TestView, testLine } from './test-view.js';

/** Points aim at the stuck-at faults that are not redundant, whichever model is graded afterwards. No point can cure the `hopeless` rows. */
export async function findTargets(
  test: TestView,
  context: RunContext,
): Promise<{ targets: PointProblem['targets']; verdicts: Uint8Array; hopeless: number }> {
  const { view } = test;
  const rows = collapseStuckAt(view.circuit, view.sites);
  const { verdicts } = await classifyFaults(view.circuit, rows.faults, context);
  const open = view.sites
    .flatMap((line) => [2 * line, 2 * line + 1])
    .filter((fault) => verdicts[rows.classOf[fault]] !== Verdict.Redundant);
  const hopeless = new Set(open.filter((fault) => reasonAt(test, fault >> 1)).map((fault) => rows.classOf[fault]));
  const faults = Int32Array.from(open.filter((fault) => !hopeless.has(rows.classOf[fault])));
  const moved = faults.map((fault) => 2 * testLine(test, fault >> 1) + (fault & 1));
  const targets = { faults: moved, row: faults.map((fault) => rows.classOf[fault]), rowCount: rows.faults.count };
  return { targets, verdicts, hopeless: hopeless.size };
}

/** The legal sites among `named`: a point must be found again by its net's name. */
export function describeSites(
  { circuit, values, fixed, netOfNode }: TestView,
  named: Iterable<number>,
): Pick<PointProblem, 'circuit' | 'canControl' | 'canObserve'> {
  const canControl = new Uint8Array(circuit.size);
  const canObserve = new Uint8Array(circuit.size);
  for (const node of named) {
    const readers = circuit.fanout
      .subarray(circuit.fanoutStart[node], circuit.fanoutStart[node + 1])
      .map((edge) => circuit.gate[circuit.sink[edge]]);
    const isConstant = circuit.gate[node] === Gate.Zero || circuit.gate[node] === Gate.One;
    if (values[node] === UNKNOWN || netOfNode[node]?.bus) continue;
    canControl[node] = Number(!isConstant && !fixed[node] && readers.some((gate) => gate !== Gate.Output));
    // Observing a net that nothing reads would detect only faults that cannot harm the design.
    canObserve[node] = Number(!isConstant && readers.length > 0 && !readers.includes(Gate.Output));
  }
  return { circuit, canControl, canObserve };
}
