import type { Planned } from '../plan/make-plan.js';
import type { Checkpoint } from '../plan/plan.js';
import type { Prepared } from '../plan/prepare.js';
import { longest } from '../scan/chains.js';
import { hasCell } from '../test-points/point.js';
import { describeClocking } from './clocking.js';
import { countFaults, REPORT_FORMAT, type Report } from './report.js';
import { modulesOfRows, summariseUndetected } from './undetected.js';

export function makeReport({ test, findings }: Prepared, planned: Planned, topUpPatterns?: number): Report {
  const { plan, points, grade, rows, verdicts, reasons, timing } = planned;
  const rounded = ({ delay }: { delay: number }): number => Number(delay.toFixed(4));
  const { cycles, signature } = plan.checkpoints.at(-1) as Checkpoint;
  const unscanned = [...(test.unscanned?.values() ?? [])];
  const observe = points.filter(({ kind }) => kind === 'observe').length;
  return {
    format: REPORT_FORMAT,
    name: plan.name,
    top: plan.top,
    cut: 'u_cut',
    clocks: plan.clocks,
    ...describeClocking(test),
    patterns: plan.patterns,
    cycles,
    signature,
    faultModel: rows.settings.faults ?? 'stuck-at',
    faults: countFaults(grade.firstDetection, verdicts),
    undetected: summariseUndetected(reasons, modulesOfRows(test.view, planned)),
    topUpPatterns,
    testPoints: {
      control: points.length - observe,
      observe,
      total: points.length,
      addedFlipFlops: points.filter(hasCell).length,
      transparent: points.filter(({ kind }) => kind === 'cut').length,
      functionalDrivers: points.filter(({ driver }) => driver).length,
      phases: points.find(({ phases }) => phases)?.phases?.length ?? 1,
      faults: countFaults(grade.addedFirstDetection),
    },
    scan: {
      chains: plan.chains.length,
      maxLength: longest(plan.chains),
      scanned: test.flipFlops.length - unscanned.length,
      unscanned: unscanned.length,
      initialised: unscanned.filter(({ data }) => data).length,
      logicLinks: 0,
      boundaryCells: plan.chains.flat().filter(({ kind }) => kind === 'boundary').length,
    },
    generator: { gateEquivalents: 0, storedBits: 0, phases: 1 },
    delay: { before: rounded(timing.before), after: rounded(timing.after(points)), unit: timing.before.unit },
    repairs: findings.map(({ code, instances, cause, repair }) => ({ code, cause, repair, instances })),
  };
}
