import { groupBy } from '../collections.js';
import { listSome } from '../diagnostics.js';
import { PLAIN_METHOD } from '../generators/random-method.js';
import type { AtpgResult, CheckResult, FaultsimResult, GenerateResult, InitResult, VerifyResult } from '../index.js';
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

export function checkSummary({ findings, domains, clockNeeds }: CheckResult): string {
  const entries = findings.map(({ file, line, code, cause, instances, repair, repairable }) => {
    const action = `${repairable ? 'Repair:' : 'No safe repair.'} ${repair.replaceAll('\n', '\n    ')}`;
    return `${file}:${line}: ${code}: ${cause}\n  ${count(instances.length, 'instance')}: ${listSome(instances)}\n  ${action}\n`;
  });
  const open = findings.filter(({ repairable }) => !repairable).length;
  return (
    entries.join('') +
    table([
      ['Rules', `${count(findings.length, 'finding')}, ${open} with no repair`],
      ['Clocks', `${count(domains.length, 'domain')}. ${clockNeeds}`],
    ])
  );
}

/** A label for the first of several lines. */
const listed = (label: string, lines: readonly string[]): Row[] =>
  lines.map((line, index) => [index === 0 ? label : '', line]);

export function generateSummary({ report, folder }: GenerateResult): string {
  const { scan, testPoints, generator, undetected } = report;
  const repairs = [...groupBy(report.repairs, ({ code }) => code)].map(([code, found]) => {
    const instances = [...new Set(found.flatMap((finding) => finding.instances))];
    return `${code} at ${listSome(instances, 2)}`;
  });
  const places = undetected.byModule.map(({ module, faults }) => `${faults} in ${module}`);
  return table([
    ['Top module', report.top],
    ['Test', `${count(report.patterns, 'pattern')} in ${count(report.cycles, 'cycle')}`],
    ['Scan', `${count(scan.scanned, 'flip-flop')}, ${count(scan.chains, 'chain')}, longest ${scan.maxLength}`],
    ['Clocks', report.clockNeeds],
    ...listed('Repairs', repairs),
    ['Test points', `${testPoints.control} control, ${testPoints.observe} observe`],
    ...listed(
      'Generator',
      generator.method === PLAIN_METHOD
        ? []
        : [
            `${generator.method}: ${count(generator.gateEquivalents, 'gate equivalent')}, ${count(generator.storedBits, 'stored bit')}`,
          ],
    ),
    ...faultRows(report.faults),
    ...listed('Undetected', [
      ...undetected.byReason.map(({ faults, reason, explanation }) => `${faults} ${reason}: ${explanation}`),
      ...(places.length > 0 ? [listSome(places, 5)] : []),
    ]),
    ['Signature', report.signature],
    ['Written to', folder],
  ]);
}

export function verifySummary({ passed, simulator, patterns, signature }: VerifyResult): string {
  const extent = signature === undefined ? 'which gave no signature' : `${count(patterns, 'pattern')} checked`;
  return table([['Verify', `${passed ? 'PASS' : 'FAIL'} in ${simulator}, ${extent}`]]);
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
