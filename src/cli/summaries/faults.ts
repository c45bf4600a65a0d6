import type { FaultCounts } from '../../design/faults/counts.js';
import { counted, grouped } from '../../support/counted.js';
import type { Row } from './table.js';

export function tallyText({ detected, redundant, undetected }: FaultCounts): string {
  const [found, proven, missed] = [detected, redundant, undetected].map(grouped);
  return `${found} detected, ${proven} redundant, ${missed} undetected`;
}

export function faultRows(faults: FaultCounts): Row[] {
  const { total, coverage, efficiency } = faults;
  return [
    ['Faults', `${counted(total, 'collapsed fault')}: ${tallyText(faults)}`],
    ['Coverage', `${coverage}%`],
    ['Efficiency', `${efficiency}%`],
  ];
}
