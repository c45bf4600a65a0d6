import { collapseStuckAt } from '../../design/faults/collapse.js';
import { membersAtPins } from '../../design/faults/pin-members.js';
import { Verdict } from '../../design/faults/verdict.js';
import { type TestView, testLine } from '../../design/test-view/test-view.js';
import { CONFLICT_LIMIT, classifyFaults } from '../../engines/atpg/classify.js';
import type { PointProblem } from '../../methods/test-points/method.js';
import type { RunContext } from '../../support/run-context.js';
import { reasonAt } from './reasons.js';

/** The verdicts concern the user's own design, so they hold for every test view of it. */
const proven = new WeakMap<TestView['view'], Uint8Array>();

/** Points aim at the stuck-at faults that are not redundant, whichever model is graded afterwards. No point can cure the `hopeless` rows. */
export async function findTargets(
  test: TestView,
  context: RunContext,
  mostWork: number,
): Promise<{ targets: PointProblem['targets']; verdicts: Uint8Array; hopeless: number }> {
  const { view } = test;
  const rows = collapseStuckAt(view.circuit, view.sites);
  const verdicts =
    proven.get(view) ?? (await classifyFaults(view.circuit, rows.faults, context, CONFLICT_LIMIT, mostWork)).verdicts;
  proven.set(view, verdicts);
  const { codes } = membersAtPins(view, {});
  const isOpen = (fault: number): boolean => verdicts[rows.classOf[fault]] !== Verdict.Redundant;
  const hopeless = new Set<number>();
  for (const fault of codes) if (isOpen(fault) && reasonAt(test, fault >> 1)) hopeless.add(rows.classOf[fault]);
  const faults = codes.filter((fault) => isOpen(fault) && !hopeless.has(rows.classOf[fault]));
  const moved = faults.map((fault) => 2 * testLine(test, fault >> 1) + (fault & 1));
  const targets = { faults: moved, row: faults.map((fault) => rows.classOf[fault]), rowCount: rows.faults.count };
  return { targets, verdicts, hopeless: hopeless.size };
}
