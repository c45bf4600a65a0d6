import { driverOf } from '../netlist/circuit.js';
import { type FullScanView, siteName } from '../netlist/full-scan-view.js';
import type { Grade } from '../plan/grade.js';

/** One row per collapsed fault. Patterns count from 1, so that `verify --patterns N` covers pattern N. */
export function faultsCsv(view: FullScanView, { member, firstDetection }: Grade): string {
  const rows = Array.from(member, (fault, row) => {
    const [site, net] = [fault >> 1, driverOf(view.circuit, fault >> 1)].map((line) => field(siteName(view, line)));
    const outcome = firstDetection[row] < 0 ? 'undetected,' : `detected,${firstDetection[row] + 1}`;
    return `${site},${net},sa${fault & 1},${outcome}\n`;
  });
  return `site,net,fault,status,pattern\n${rows.join('')}`;
}

/** A leading apostrophe keeps a spreadsheet from running a name as a formula. */
function field(name: string): string {
  const text = /^[=+\-@]/.test(name) ? `'${name}` : name;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
