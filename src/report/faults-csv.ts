import { Verdict } from '../atpg/verdict.js';
import { memberLabel } from '../faults/models.js';
import { driverOf } from '../netlist/circuit.js';
import { type FullScanView, siteName } from '../netlist/full-scan-view.js';
import type { Planned } from '../plan/make-plan.js';

/** A fault of the report, in the user's names. */
export function faultLabel(
  view: FullScanView,
  { grade, rows }: Planned,
  row: number,
): { site: string; net: string; fault: string } {
  const member = rows.members[grade.member[row]];
  const [site, net] = [member.line, driverOf(view.circuit, member.line)].map((line) => siteName(view, line));
  return { site, net, fault: memberLabel(member, rows.settings.faults) };
}

/** One row per collapsed fault. Patterns count from 1, so that `verify --patterns N` covers pattern N. */
export function faultsCsv(view: FullScanView, planned: Planned): string {
  const rows = Array.from(planned.grade.firstDetection, (pattern, row) => {
    const missed = planned.verdicts[row] === Verdict.Redundant ? 'redundant,' : 'undetected,';
    return `${labelFields(view, planned, row)},${pattern < 0 ? missed : `detected,${pattern + 1}`}\n`;
  });
  return `site,net,fault,status,pattern\n${rows.join('')}`;
}

/** Site, net, fault, module and reason. `modules` has the module of every row. */
export function undetectedRows(view: FullScanView, planned: Planned, modules: readonly string[]): string[][] {
  return [...planned.reasons].map(([row, reason]) => [
    ...Object.values(faultLabel(view, planned, row)),
    modules[row],
    reason,
  ]);
}

export function undetectedCsv(rows: readonly (readonly string[])[]): string {
  return `site,net,fault,module,reason\n${rows.map((row) => `${row.map(field).join(',')}\n`).join('')}`;
}

/** The names in a line that was written here. */
export function csvFields(line: string): string[] {
  const fields = [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^,]*)),/g)];
  return fields.map(([, quoted, bare]) => (bare ?? quoted.replaceAll('""', '"')).replace(/^'(?=[=+\-@])/, ''));
}

function labelFields(view: FullScanView, planned: Planned, row: number): string {
  return Object.values(faultLabel(view, planned, row))
    .map(field)
    .join(',');
}

/** A leading apostrophe keeps a spreadsheet from running a name as a formula. */
function field(name: string): string {
  const text = /^[=+\-@]/.test(name) ? `'${name}` : name;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
