import type { AtpgResult, FaultsimResult, GenerateResult, InitResult, VerifyResult } from '../index.js';
import type { FaultCounts } from '../report/report.js';

type Row = readonly [label: string, value: string];

const LABEL_WIDTH = 13;

const table = (rows: readonly Row[]): string =>
  rows.map(([label, value]) => `${label.padEnd(LABEL_WIDTH)}${value}\n`).join('');

const count = (amount: number, noun: string): string =>
  `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`;

function faultRows({ total, detected, redundant, undetected, coverage, efficiency }: FaultCounts): Row[] {
  const [found, proven, missed] = [detected, redundant, undetected].map((amount) => amount.toLocaleString('en-US'));
  return [
    ['Faults', `${count(total, 'collapsed fault')}: ${found} detected, ${proven} redundant, ${missed} undetected`],
    ['Coverage', `${coverage}%`],
    ['Efficiency', `${efficiency}%`],
  ];
}

export function initSummary({ top, cells, flipFlops, clocks, resets, file = '' }: InitResult): string {
  return table([
    ['Design', `${top}: ${count(cells, 'cell')}, ${count(flipFlops, 'flip-flop')}`],
    ['Clocks', clocks.join(', ') || 'none'],
    ['Resets', resets.map(({ name, active }) => `${name} (active ${active})`).join(', ') || 'none'],
    ['Written to', file],
  ]);
}

export function generateSummary({ report, folder }: GenerateResult): string {
  const { scan, testPoints } = report;
  return table([
    ['Top module', report.top],
    ['Test', `${count(report.patterns, 'pattern')} in ${count(report.cycles, 'cycle')}`],
    ['Scan', `${count(scan.scanned, 'flip-flop')}, ${count(scan.chains, 'chain')}, longest ${scan.maxLength}`],
    ['Test points', `${testPoints.control} control, ${testPoints.observe} observe`],
    ...faultRows(report.faults),
    ['Signature', report.signature],
    ['Written to', folder],
  ]);
}

export function verifySummary({ passed, simulator, patterns }: VerifyResult): string {
  return table([['Verify', `${passed ? 'PASS' : 'FAIL'} in ${simulator}, ${count(patterns, 'pattern')} checked`]]);
}

export function atpgSummary({ faults, patterns, undecided, seconds }: AtpgResult): string {
  return table([
    ['Test', count(patterns, 'pattern')],
    ...faultRows(faults),
    ['Undecided', count(undecided, 'fault')],
    ['Time', `${seconds.toFixed(2)} s`],
  ]);
}

export function faultsimSummary({ faults, patterns, simulationSeconds, setupSeconds }: FaultsimResult): string {
  return table([
    ['Test', count(patterns, 'pattern')],
    ...faultRows(faults),
    ['Time', `${simulationSeconds.toFixed(3)} s simulating, ${setupSeconds.toFixed(3)} s reading and preparing`],
  ]);
}
