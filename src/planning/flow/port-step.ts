import type { Net } from '../../design/netlist/flat-netlist.js';
import { analyseTiming } from '../../engines/timing/analyse-timing.js';
import { TimingLibrary } from '../../engines/timing/timing-library.js';
import { sharePorts } from '../../methods/scan/ports/share-ports.js';
import { isLarge } from '../../methods/test-points/search/large.js';
import type { Diagnostics } from '../../support/diagnostics.js';
import type { RunContext } from '../../support/run-context.js';
import type { Description } from '../config/description.js';
import { proofWork } from '../grading/proof-work.js';
import { findTargets } from '../grading/targets.js';
import type { PointTiming } from '../points/point-timing.js';
import type { Kept } from '../regenerate/kept.js';
import type { Prepared } from './prepare.js';

/** A flip-flop with less slack than this share of the critical path has no time for one more load. */
const CRITICAL_SHARE = 0.03;

/** Lets the ports of fitted hardware share scan cells, where the kind of test allows that. */
export async function sharePortCells(
  description: Description,
  prepared: Prepared,
  { fitted }: Kept,
  context: RunContext,
): Promise<Prepared> {
  const { test, design } = prepared;
  const kept = fitted?.ports;
  if (!fitted || !allowsSharing(description) || (kept ? !kept.portSharing : isLarge(test))) return prepared;
  const timing = analyseTiming(design.netlist, TimingLibrary.of(description.design.liberty, design.library));
  const shared = sharePorts({
    test,
    faults:
      kept && fitted.isFinal
        ? new Int32Array()
        : (await findTargets(test, context, proofWork(test, description.effort, 'all'))).targets.faults,
    earlier: kept?.portSharing,
    isCritical: (node) =>
      timing.unit === 'ns' && timing.slack(test.netOfNode[node] as Net) < CRITICAL_SHARE * timing.delay,
    barsCritical: description.testPoints.maxDelayIncrease !== undefined,
    context,
  });
  return { ...prepared, test: shared };
}

/** No choice of points can take back what the multiplexers and gates at the ports add. */
export function warnOfSlowPorts(
  { testPoints, locate }: Description,
  timing: PointTiming,
  diagnostics: Diagnostics,
): void {
  const increase = 100 * (timing.bare.delay / timing.before.delay - 1);
  if (!(increase > (testPoints.maxDelayIncrease ?? Number.POSITIVE_INFINITY))) return;
  diagnostics.warn(
    'SLOW_PORTS',
    locate(['testPoints', 'maxDelayIncrease']),
    `the logic at the ports alone lengthens the critical path by ${increase.toFixed(2)}%, so the test points add nothing to that`,
    'Raise the limit, list inputs that the chip holds under design.steady, or set controller.outputs to free.',
  );
}

/** The proof that no fault is lost is for one capture of stuck-at faults, from chains that set every flip-flop. */
function allowsSharing({ test, scan }: Description): boolean {
  return test.faults === 'stuck-at' && test.apply === 'per-scan' && scan.style === 'full';
}
