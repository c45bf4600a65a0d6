import type { FullScanView } from '../../design/netlist/full-scan-view.js';
import { GENERATOR_METHODS } from '../../methods/generators/methods.js';
import type { Description } from '../../planning/config/description.js';
import type { Planned } from '../../planning/flow/planned.js';
import { faultLabel } from '../../planning/grading/grade.js';
import { type Diagnostics, listSome } from '../../support/diagnostics.js';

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
