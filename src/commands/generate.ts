import { join } from 'node:path';
import { topUpTests } from '../atpg/design-tests.js';
import { type Description, loadDescription } from '../config/description.js';
import { type Diagnostic, Diagnostics } from '../diagnostics.js';
import { hardwareFiles } from '../emit/hardware-files.js';
import { recoverOutput, writeOutput } from '../emit/output-folder.js';
import { testerFaults } from '../faults/models.js';
import { patternText } from '../formats/pattern-output.js';
import { stilText } from '../formats/stil.js';
import { extraTerminals } from '../netlist/full-scan-view.js';
import { lockText, readLock } from '../plan/lock-file.js';
import { makePlan } from '../plan/make-plan.js';
import { LOCK_FILE } from '../plan/plan.js';
import { prepare } from '../plan/prepare.js';
import { throwIfUnrepairable } from '../repair/findings.js';
import { faultsCsv, undetectedCsv } from '../report/faults-csv.js';
import { reportHtml } from '../report/html.js';
import { makeReport } from '../report/make-report.js';
import type { Report } from '../report/report.js';
import type { RunContext } from '../run-context.js';

import { runContext } from './options.js';

export interface GenerateOptions extends Partial<RunContext> {
  /** Default: `generated/<name>`. */
  readonly out?: string;
  /** Decide everything anew, whatever the folder's lock file holds. */
  readonly fresh?: boolean;
}

export interface GenerateResult {
  readonly folder: string;
  readonly report: Report;
  /** False if `test.efficiency` was set and missed. The best result is written all the same. */
  readonly targetMet: boolean;
  /** What is left and why, if the target was missed. */
  readonly shortfall?: string;
  readonly warnings: readonly Diagnostic[];
}

/** Adds self-test to the design that a description names, and writes the output folder. */
export async function generate(configPath: string, options: GenerateOptions = {}): Promise<GenerateResult> {
  const description = loadDescription(configPath);
  const diagnostics = new Diagnostics();
  const prepared = prepare(description, diagnostics);
  const { name, design, test, findings } = prepared;
  throwIfUnrepairable(findings);

  const folder = options.out ?? join('generated', name);
  recoverOutput(folder);
  const earlier = options.fresh ? undefined : readLock(folder);
  const context = runContext(options);
  const planned = await makePlan({ name, description, test, library: design.library, earlier }, context);
  const topUpFiles = new Map<string, string>();
  let topUp: Uint8Array[] | undefined;
  if (description.test.topUp) {
    const placed = testerFaults(design, description.test, planned.rows.members);
    topUp = await topUpTests(placed, planned.grade.firstDetection, context);
    topUpFiles.set('top-up.pat', patternText(topUp));
    if (extraTerminals(design) === 0)
      topUpFiles.set('top-up.stil', stilText(design, placed.circuit, topUp, description.test));
  }
  const report = makeReport(prepared, planned, topUp?.length);
  writeOutput(
    folder,
    new Map([
      ...hardwareFiles(test, design.library, planned.plan),
      ['report.json', `${JSON.stringify(report, null, 2)}\n`],
      ['report.html', reportHtml(report)],
      ['faults.csv', faultsCsv(design, planned)],
      ['undetected.csv', undetectedCsv(design, planned)],
      ...topUpFiles,
      [LOCK_FILE, lockText(planned.plan)],
    ]),
  );

  const { efficiency: target = 0 } = description.test;
  const targetMet = report.faults.efficiency >= target;
  const shortfall = targetMet ? undefined : explainShortfall(report, description, planned.maxPoints);
  return { folder, report, targetMet, shortfall, warnings: diagnostics.all };
}

function explainShortfall(
  { faults, testPoints, patterns }: Report,
  description: Description,
  maxPoints: number,
): string {
  const target = description.test.efficiency;
  const { maxDelayIncrease, avoid } = description.testPoints;
  const limits = [
    maxDelayIncrease !== undefined &&
      ' The timing limit keeps points off the slow paths: raise testPoints.maxDelayIncrease.',
    avoid.length > 0 && ' testPoints.avoid keeps points off some nets.',
  ];
  const cause =
    testPoints.total >= maxPoints
      ? `The budget of ${maxPoints} test points is spent: raise testPoints.max or test.patterns.`
      : 'No further test point was found to help: raise test.patterns.';
  return (
    `Efficiency is ${faults.efficiency}%, short of ${target}%: ${faults.undetected} faults, listed in faults.csv, ` +
    `escape ${patterns} patterns. ${cause}${limits.filter(Boolean).join('')} With test.topUp, a tester can apply patterns for them.`
  );
}
