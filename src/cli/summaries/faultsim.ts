import type { FaultsimResult } from '../../commands/faultsim.js';
import { counted } from '../../support/counted.js';
import { faultRows } from './faults.js';
import { table } from './table.js';

export function faultsimSummary({ faults, patterns, simulationSeconds, setupSeconds }: FaultsimResult): string {
  return table([
    ['Test', counted(patterns, 'pattern')],
    ...faultRows(faults),
    ['Time', `${simulationSeconds.toFixed(3)} s simulating, ${setupSeconds.toFixed(3)} s reading and preparing`],
  ]);
}
