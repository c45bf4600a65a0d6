import { portName } from '../../design/netlist/flat-netlist.js';
import type { Sequence } from '../../design/plan/sequence.js';
import { isPulse } from '../../design/test-view/drives.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { findFreeClocks } from '../../methods/repair/free-clocks.js';
import { RESET_NAME, resetLevels } from '../../methods/repair/reset-ports.js';
import { resetState } from '../../methods/repair/reset-state.js';
import { givenLevels, planSafeOutputs } from '../../methods/repair/safe-outputs.js';
import type { Diagnostics } from '../../support/diagnostics.js';
import type { Description } from '../config/description.js';
import { RESTING_CYCLES } from '../grading/scan-map.js';

/** Under launch on capture, scan enable gets at least this many cycles to fall, and as many to rise. */
const SETTLING_CYCLES = RESTING_CYCLES + 1;
/** A clock stops within three of its own periods. Unless more is known, it may be this many times slower than the test's. */
const PERIODS_TO_STOP = 3;
const USUAL_SLOWEST_CLOCK = 5;

/** Plans what surrounds and paces the patterns. It depends on neither the chains nor the test points. */
export function planSequence(test: TestView, description: Description, diagnostics: Diagnostics): Sequence {
  const { controller, locate } = description;
  const given = givenLevels(test.view, controller.safe ?? {}, locate, diagnostics);
  const resets = resetPorts(test, description);
  const { edges, leavesState, outputs } = resetState(test.view, resets);
  const free = findFreeClocks(test);
  const pace = paceOf(test, description.test);
  const slowest = Math.max(USUAL_SLOWEST_CLOCK, test.slowestClockPeriods ?? 0);
  return {
    ...pace,
    stopCycles: free.ports.size + free.inner.size > 0 ? Math.ceil(PERIODS_TO_STOP * slowest) - 1 : 0,
    resets,
    // The design leaves test mode first, and each of its paths gets as long as in a capture. Then its clocks rest.
    resetCycles: edges > 0 ? (edges + 1) * Math.max(pace.beforeCapture, pace.afterCapture) + 1 : 0,
    flushes: leavesState || test.repairs.transparent.size > 0,
    safe: controller.outputs === 'hold' ? planSafeOutputs(test.view, given, outputs) : [],
  };
}

function paceOf(
  { captureWait = 1 }: TestView,
  { shiftDivider, faults, launch }: Description['test'],
): Pick<Sequence, 'shiftDivider' | 'beforeCapture' | 'afterCapture' | 'launchesOnShift'> {
  const launchesOnShift = faults === 'transition' && launch === 'shift';
  // A wait lets scan enable fall slowly. With one cycle after the capture, its rise would still have only half of one.
  const settling = faults === 'transition' && launch === 'capture' ? SETTLING_CYCLES : Math.min(captureWait, 2);
  const afterCapture = Math.max(shiftDivider, settling);
  const beforeCapture = launchesOnShift ? 1 : Math.max(afterCapture, captureWait);
  return { shiftDivider, beforeCapture, afterCapture, launchesOnShift };
}

/**
 * The declared resets, or else the inferred ones. Of ports that set or clear flip-flops, those with a reset's name go
 * alone if there are any. A port that the test holds at one level resets nothing that the test has changed.
 */
export function resetPorts(
  { view, repairs }: Pick<TestView, 'view' | 'repairs'>,
  { design }: Description,
): Sequence['resets'] {
  const found =
    design.resets ??
    Array.from(
      resetLevels(view, (name) => RESET_NAME.test(name)),
      ([name, { active }]) => ({ name, active }),
    );
  const drives = new Map(view.inputs.map((port) => [portName(port), repairs.portDrives.get(port.net)]));
  const usable = found.filter(({ name }) => {
    const drive = drives.get(name);
    return drives.has(name) && (drive === undefined || isPulse(drive));
  });
  const setsAndClears = [...repairs.pulsed.values()].some((lines) => lines.length > 1);
  const named = usable.filter(({ name }) => RESET_NAME.test(name));
  const chosen = named.length > 0 && (setsAndClears || !design.resets) ? named : usable;
  return chosen.map(({ name, active }) => ({ port: name, level: active === 'high' ? 1 : 0 }));
}
