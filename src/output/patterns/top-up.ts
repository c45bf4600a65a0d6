import { testerFaults } from '../../design/faults/models.js';
import { extraTerminals, type FullScanView } from '../../design/netlist/full-scan-view.js';
import { topUpTests } from '../../engines/atpg/design-tests.js';
import type { Description } from '../../planning/config/description.js';
import type { Planned } from '../../planning/flow/planned.js';
import type { RunContext } from '../../support/run-context.js';
import { patternText } from './pattern-output.js';
import { scanStilText } from './scan-patterns.js';
import { stilText } from './stil.js';

/** Patterns for the faults that the self-test misses, by file name, and how many `top-up.pat` holds. */
export async function topUpFiles(
  description: Description,
  view: FullScanView,
  planned: Planned,
  context: RunContext,
): Promise<{ files: Map<string, string>; count?: number }> {
  const files = new Map<string, string>();
  const { test: settings, scan } = description;
  if (!settings.topUp) return { files };
  const { rows, grade, plan, reasons } = planned;
  const placed = testerFaults(view, settings, rows.members);
  const patterns = await topUpTests(placed, grade.firstDetection, context);
  files.set('top-up.pat', patternText(patterns));
  if (extraTerminals(view) === 0) files.set('top-up.stil', stilText(view, placed.circuit, patterns, settings));
  if (scan.external) {
    const missed = new Int32Array(grade.placed.faults.count);
    for (const [member, row] of rows.classOf.entries()) if (reasons.has(row)) missed[grade.placed.classOf[member]] = -1;
    files.set('top-up.scan.stil', scanStilText(plan, grade.model, await topUpTests(grade.placed, missed, context)));
  }
  return { files, count: patterns.length };
}
