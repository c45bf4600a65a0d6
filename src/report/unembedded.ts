import type { Description } from '../config/description.js';
import { type Diagnostics, listSome } from '../diagnostics.js';
import { GENERATOR_METHODS } from '../generators/methods.js';
import type { FullScanView } from '../netlist/full-scan-view.js';
import type { Planned } from '../plan/make-plan.js';
import { faultLabel } from './faults-csv.js';

/** Names the faults whose tests the generator method could not make its hardware apply. */
export function warnOfUnembedded(
  { generator: { method }, locate }: Description,
  view: FullScanView,
  planned: Planned,
  diagnostics: Diagnostics,
): void {
  const faults = [...planned.reasons]
    .filter(([, reason]) => reason === 'random-resistant')
    .map(([row]) => faultLabel(view, planned, row))
    .map(({ site, fault }) => `${site} ${fault}`);
  if (!planned.plan.generator || GENERATOR_METHODS[method].shape || faults.length === 0) return;
  diagnostics.warn(
    'CUBE_NOT_EMBEDDED',
    locate(['generator', 'method']),
    `${method} could not embed a test for ${listSome(faults)}; undetected.csv lists all as random-resistant`,
    GENERATOR_METHODS[method].remedy,
  );
}
