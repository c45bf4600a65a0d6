import type { FullScanView } from '../netlist/full-scan-view.js';
import type { Planned } from '../plan/make-plan.js';
import type { Checkpoint } from '../plan/plan.js';
import { longest } from '../scan/chains.js';
import { logicDepth } from './logic-depth.js';
import { countFaults, REPORT_FORMAT, type Report } from './report.js';

export function makeReport(
  view: FullScanView,
  { plan, points, grade, rows, verdicts }: Planned,
  topUpPatterns?: number,
): Report {
  const { cycles, signature } = plan.checkpoints.at(-1) as Checkpoint;
  const observe = points.filter(({ kind }) => kind === 'observe').length;
  return {
    format: REPORT_FORMAT,
    name: plan.name,
    top: plan.top,
    cut: 'u_cut',
    clocks: plan.clocks,
    patterns: plan.patterns,
    cycles,
    signature,
    faultModel: rows.settings.faults ?? 'stuck-at',
    faults: countFaults(grade.firstDetection, verdicts),
    topUpPatterns,
    testPoints: {
      control: points.length - observe,
      observe,
      total: points.length,
      addedFlipFlops: points.length,
      faults: countFaults(grade.addedFirstDetection),
    },
    scan: {
      chains: plan.chains.length,
      maxLength: longest(plan.chains),
      scanned: view.flipFlops.length,
      logicLinks: 0,
      boundaryCells: plan.chains.flat().filter(({ kind }) => kind === 'boundary').length,
    },
    generator: { gateEquivalents: 0, storedBits: 0, phases: 1 },
    delay: { before: logicDepth(view, []), after: logicDepth(view, points), unit: 'gates' },
  };
}
