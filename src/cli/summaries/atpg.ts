import type { AtpgResult } from '../../commands/atpg.js';
import { counted } from '../../support/counted.js';
import { faultRows } from './faults.js';
import { table } from './table.js';

export function atpgSummary({ faults, patterns, undecided, seconds }: AtpgResult): string {
  return table([
    ['Test', counted(patterns, 'pattern')],
    ...faultRows(faults),
    ['Undecided', `${counted(undecided, 'fault')} for which the search hit its limit`],
    ['Time', `${seconds.toFixed(2)} s`],
  ]);
}
