import { testerFaults } from '../../design/faults/models.js';
import type { Circuit } from '../../design/netlist/circuit.js';
import { extraTerminals, type FullScanView } from '../../design/netlist/full-scan-view.js';
import { topUpTests } from '../../engines/atpg/design-tests.js';
import type { Description } from '../../planning/config/description.js';
import type { Planned } from '../../planning/flow/planned.js';
import { proofWork } from '../../planning/grading/proof-work.js';
import type { RunContext } from '../../support/run-context.js';
import { patternText } from './pattern-output.js';
import { scanStilText } from './scan-patterns.js';
import { stilText } from './stil.js';

/** Patterns for the faults that the self-test misses. */
export interface TopUp {
  /** For the full-scan view of the design, which `circuit` models. */
  readonly fullScan: readonly Uint8Array[];
  readonly circuit: Circuit;
  /** For the external scan ports. */
  readonly external?: readonly Uint8Array[];
}

export async function topUpPatterns(
  { test: settings, scan, effort }: Description,
  view: FullScanView,
  { rows, grade, reasons }: Planned,
  context: RunContext,
): Promise<TopUp | undefined> {
  if (!settings.topUp) return undefined;
  const placed = testerFaults(view, settings, rows.members);
  const work = proofWork({ view }, effort, 'all');
  const topUp = { fullScan: await topUpTests(placed, grade.firstDetection, context, work), circuit: placed.circuit };
  if (!scan.external) return topUp;
  const missed = new Int32Array(grade.placed.faults.count);
  for (const [member, row] of rows.classOf.entries()) if (reasons.has(row)) missed[grade.placed.classOf[member]] = -1;
  return { ...topUp, external: await topUpTests(grade.placed, missed, context, work) };
}

/** By file name. `testPeriod` is in ns. */
export function topUpFiles(
  { fullScan, circuit, external }: TopUp,
  view: FullScanView,
  { rows, grade, plan }: Planned,
  testPeriod: number,
): Map<string, string> {
  const files = new Map([['top-up.pat', patternText(fullScan)]]);
  if (extraTerminals(view) === 0)
    files.set('top-up.stil', stilText(view, circuit, fullScan, rows.settings, testPeriod));
  if (external) files.set('top-up.scan.stil', scanStilText(plan, grade.model, external, testPeriod));
  return files;
}
