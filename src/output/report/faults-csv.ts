import { Verdict } from '../../design/faults/verdict.js';
import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import type { Planned } from '../../planning/flow/planned.js';
import { faultLabel } from '../../planning/grading/grade.js';
import { joinedBytes } from '../../support/long-text.js';

export const FAULTS_FILE = 'faults.csv';
export const CONTROL_FAULTS_FILE = 'control-faults.csv';

/** One row per collapsed fault. Patterns count from 1, so that `verify --patterns N` covers pattern N. */
export function faultsCsv(view: FullScanView, planned: Planned): Buffer {
  const { firstDetection } = planned.grade;
  const rows = joinedBytes(firstDetection.length, (row) => {
    const { site, net, fault } = faultLabel(view, planned, row);
    const missed = planned.verdicts[row] === Verdict.Redundant ? 'redundant,' : 'undetected,';
    const status = firstDetection[row] < 0 ? missed : `detected,${firstDetection[row] + 1}`;
    return `${field(site)},${field(net)},${fault},${status}\n`;
  });
  return Buffer.concat([Buffer.from('site,net,fault,status,pattern\n'), ...rows]);
}

/** The same columns for the clock, reset and scan pins, and the reason for each miss. */
export function controlFaultsCsv({ controlFaults }: Planned): Buffer {
  const rows = joinedBytes(controlFaults.length, (row) => {
    const { site, net, stuck, fate } = controlFaults[row];
    const missed = fate === 'redundant' ? 'redundant,,' : `undetected,,${fate}`;
    return `${field(site)},${field(net)},sa${stuck},${typeof fate === 'number' ? `detected,${fate + 1},` : missed}\n`;
  });
  return Buffer.concat([Buffer.from('site,net,fault,status,pattern,reason\n'), ...rows]);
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
  return `site,net,fault,module,reason\n${rows.map(csvLine).join('')}`;
}

export const csvLine = (fields: readonly string[]): string => `${fields.map(field).join(',')}\n`;

/** The names in a line that was written here. */
export function csvFields(line: string): string[] {
  const fields = [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^,]*)),/g)];
  return fields.map(([, quoted, bare]) => (bare ?? quoted.replaceAll('""', '"')).replace(/^'(?=[=+\-@])/, ''));
}

/** A leading apostrophe keeps a spreadsheet from running a name as a formula. */
function field(name: string): string {
  if (!/[=+\-@",\r\n]/.test(name)) return name;
  const text = /^[=+\-@]/.test(name) ? `'${name}` : name;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
