import { Verdict } from '../atpg/verdict.js';
import { memberLabel } from '../faults/models.js';
import { driverOf } from '../netlist/circuit.js';
import { type FullScanView, siteName } from '../netlist/full-scan-view.js';
import type { Planned } from '../plan/make-plan.js';

/** One row per collapsed fault. Patterns count from 1, so that `verify --patterns N` covers pattern N. */
export function faultsCsv(view: FullScanView, { grade, rows: { members, settings }, verdicts }: Planned): string {
  const { member, firstDetection } = grade;
  const rows = Array.from(member, (index, row) => {
    const fault = members[index];
    const missed = verdicts[row] === Verdict.Redundant ? 'redundant,' : 'undetected,';
    const [site, net] = [fault.line, driverOf(view.circuit, fault.line)].map((line) => field(siteName(view, line)));
    const outcome = firstDetection[row] < 0 ? missed : `detected,${firstDetection[row] + 1}`;
    return `${site},${net},${memberLabel(fault, settings.faults)},${outcome}\n`;
  });
  return `site,net,fault,status,pattern\n${rows.join('')}`;
}

/** A leading apostrophe keeps a spreadsheet from running a name as a formula. */
function field(name: string): string {
  const text = /^[=+\-@]/.test(name) ? `'${name}` : name;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
