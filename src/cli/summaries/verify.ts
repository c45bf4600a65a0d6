import type { FaultPart } from '../../commands/verify/injection/chip.js';
import type { Injection, Tally } from '../../commands/verify/injection/inject.js';
import type { VerifyResult } from '../../commands/verify.js';
import { percent } from '../../design/faults/counts.js';
import { PART_NAMES } from '../../output/report/parts.js';
import { counted, grouped } from '../../support/counted.js';
import { type Row, table } from './table.js';

export function verifySummary({ passed, simulator, patterns, signature, injection }: VerifyResult): string {
  const extent = signature === undefined ? 'which gave no signature' : `${counted(patterns, 'pattern')} checked`;
  return table([
    ['Verify', `${passed ? 'PASS' : 'FAIL'} in ${simulator}, ${extent}`],
    ...(injection ? injectionRows(injection) : []),
  ]);
}

function injectionRows(injection: Injection): Row[] {
  const share = ({ injected, caught }: Tally): string =>
    `${grouped(caught)} of ${counted(injected, 'fault')} caught (${percent(caught, injected)}%)`;
  const { parts, compared, disagreements } = injection;
  return [
    ['Injected', `${share(injection)}, on all pins of the chip`],
    ...Object.entries(parts).map(([part, tally]): Row => ['', `${PART_NAMES[part as FaultPart]}: ${share(tally)}`]),
    ['Compared', `${counted(compared, 'fault')} with the fault lists: ${counted(disagreements, 'disagreement')}`],
  ];
}
