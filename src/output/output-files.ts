import { LOCK_FILE } from '../design/plan/plan.js';
import { TimingLibrary } from '../engines/timing/timing-library.js';
import type { Description } from '../planning/config/description.js';
import { warnOfSlowCapture } from '../planning/flow/capture-time.js';
import type { Planned } from '../planning/flow/planned.js';
import type { Prepared } from '../planning/flow/prepare.js';
import { clockPeriods } from '../planning/flow/user-timing.js';
import type { Diagnostics } from '../support/diagnostics.js';
import { jsonText } from '../support/json-text.js';
import type { RunContext } from '../support/run-context.js';
import { emitHardware } from './emit/hardware-files.js';
import { proveEquivalence } from './equivalence/prove.js';
import { MODEL_FILE, modelFile } from './fault-model/model-file.js';
import { headerText } from './hand-off/c-header.js';
import { constraintFiles } from './hand-off/constraints.js';
import { scanDefText } from './hand-off/scan-def.js';
import { svfText } from './hand-off/svf.js';
import { userConstraints } from './hand-off/user-constraints.js';
import type { Content } from './output-folder.js';
import { topUpFiles, topUpPatterns } from './patterns/top-up.js';
import {
  CONTROL_FAULTS_FILE,
  controlFaultsCsv,
  FAULTS_FILE,
  faultsCsv,
  undetectedCsv,
  undetectedRows,
} from './report/faults-csv.js';
import { reportHtml } from './report/html.js';
import { makeReport } from './report/make-report.js';
import type { Report } from './report/report.js';
import { modulesOfRows } from './report/undetected.js';

/** Every file of the output folder, by relative path. */
export async function outputFiles(
  description: Description,
  prepared: Prepared,
  planned: Planned,
  diagnostics: Diagnostics,
  context: RunContext,
): Promise<{ files: Map<string, Content>; report: Report }> {
  const { design, test, constraints } = prepared;
  const { plan } = planned;
  const hardware = emitHardware(prepared, plan, description, diagnostics);
  const topUp = await topUpPatterns(description, design, planned, context);
  const modules = modulesOfRows(design, planned);
  const figures = makeReport({
    description,
    prepared,
    planned,
    modules,
    netlists: hardware.netlists,
    topUpPatterns: topUp?.fullScan.length,
  });
  const equivalence = proveEquivalence(prepared.restructured?.original ?? design, hardware.files, figures, context);
  const undetected = undetectedRows(design, planned, modules);
  const longest = figures.delay.unit === 'ns' ? figures.delay.after : 0;
  const { functional: period, test: testPeriod } = clockPeriods(
    description,
    constraints,
    test.repairs.clocking.ports[0],
    longest,
  );
  const cycles = description.test.faults === 'transition' ? 1 : (plan.sequence?.beforeCapture ?? 1);
  warnOfSlowCapture(test, planned, { period: testPeriod, cycles }, description.locate, diagnostics);
  const microseconds = Number(((figures.cycles * testPeriod) / 1000).toFixed(3));
  const report = { ...figures, testPeriod, microseconds, equivalence };
  const { timeUnit } = TimingLibrary.of(description.design.liberty, design.library);
  const periods = { functional: period, test: testPeriod, unit: timeUnit };
  const idcode = plan.access?.idcode;
  const files = new Map<string, Content>([
    ...hardware.files,
    ['report.json', jsonText(report)],
    ['report.html', reportHtml(report, undetected)],
    [FAULTS_FILE, faultsCsv(design, planned)],
    [CONTROL_FAULTS_FILE, controlFaultsCsv(planned)],
    ['undetected.csv', undetectedCsv(undetected)],
    ...constraintFiles(plan, test.groups, periods, constraints && userConstraints(constraints, test, plan, periods)),
    ['scan.def', scanDefText(test, plan, hardware, design.library)],
    ...(idcode === undefined ? [] : [['bist.svf', svfText(plan, idcode, testPeriod)] as const]),
    ...(plan.access?.apb ? [['bist.h', headerText(plan)] as const] : []),
    ...(topUp ? topUpFiles(topUp, design, planned, testPeriod) : []),
    [MODEL_FILE, modelFile(test, planned)],
    [LOCK_FILE, jsonText(plan)],
  ]);
  return { files, report };
}
