import type { DiagnoseResult } from '../../commands/diagnose.js';
import { counted } from '../../support/counted.js';
import { listSome } from '../../support/diagnostics.js';
import { listed, table } from './table.js';

export function diagnoseSummary({ readings, failingPatterns, candidates, readNext }: DiagnoseResult): string {
  if (failingPatterns.length === 0)
    return table([['Signatures', `${counted(readings, 'reading')}, all those of a good chip`]]);
  const ranges = failingPatterns.map(({ first, last }) => (first === last ? `${first}` : `${first}-${last}`));
  const lines = candidates.map(
    ({ rank, site, fault, matches }) =>
      `${rank}. ${site} ${fault}: explains ${matches} of ${counted(readings, 'reading')}`,
  );
  if (!candidates[0]?.exact) lines.push('No single fault of the model explains every reading.');
  return table([
    ['Failing', `patterns ${listSome(ranges, 12)}`],
    ...listed('Candidates', lines),
    ...listed('Read next', readNext.length > 0 ? [`the signatures after ${readNext.join(', ')} patterns`] : []),
  ]);
}
