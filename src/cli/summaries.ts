import type { AtpgResult } from '../commands/atpg.js';
import type { CheckResult } from '../commands/check.js';
import type { DiagnoseResult } from '../commands/diagnose.js';
import type { FaultsimResult } from '../commands/faultsim.js';
import type { GenerateResult } from '../commands/generate.js';
import type { InitResult } from '../commands/init.js';
import type { FaultPart } from '../commands/verify/injection/chip.js';
import type { Injection, Tally } from '../commands/verify/injection/inject.js';
import type { VerifyResult } from '../commands/verify.js';
import { type FaultCounts, percent } from '../design/faults/counts.js';
import { PLAIN_METHOD } from '../methods/generators/random/method.js';
import { beyondReachText } from '../output/report/beyond-reach.js';
import { PART_NAMES } from '../output/report/parts.js';
import type { Report } from '../output/report/report.js';
import type { Changes, Fates } from '../planning/regenerate/changes.js';
import { groupBy } from '../support/collections.js';
import { listSome } from '../support/diagnostics.js';

type Row = readonly [label: string, value: string];

const LABEL_WIDTH = 13;

export const table = (rows: readonly Row[]): string =>
  rows.map(([label, value]) => `${label.padEnd(LABEL_WIDTH)}${value}\n`).join('');

const count = (amount: number, noun: string): string =>
  `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`;

function tallyText({ detected, redundant, undetected }: FaultCounts): string {
  const [found, proven, missed] = [detected, redundant, undetected].map((amount) => amount.toLocaleString('en-US'));
  return `${found} detected, ${proven} redundant, ${missed} undetected`;
}

function faultRows(faults: FaultCounts): Row[] {
  const { total, coverage, efficiency } = faults;
  return [
    ['Faults', `${count(total, 'collapsed fault')}: ${tallyText(faults)}`],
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

export function generateSummary({ report, folder, changes, stale }: GenerateResult): string {
  const { scan, testPoints, generator, undetected, area } = report;
  const about = area.mapped ? '' : 'about ';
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
    ...listed('Scan path', [
      ...(report.scan.throughLogic
        ? [`${count(scan.logicLinks, 'link')} through logic, ${count(report.scan.throughLogic.constants, 'constant')}`]
        : []),
      ...(testPoints.scanPath
        ? [
            `${count(testPoints.scanPath.enables, 'enable')}; coverage would be ${testPoints.scanPath.coverageWithout}% without the points`,
          ]
        : []),
    ]),
    ...listed(
      'Synthesis',
      report.synthesis
        ? [
            `${count(report.synthesis.literals, 'literal')}, least detection probability ${report.synthesis.exact ? '' : 'about '}2^${report.synthesis.minDetectionLog2}`,
          ]
        : [],
    ),
    ...listed(
      'ATPG',
      report.atpg
        ? [`${report.atpg.patternsBefore} patterns without the points, ${report.atpg.patternsAfter} with them`]
        : [],
    ),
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
    ...listed('Control pins', controlLines(report)),
    ...listed('Not tested', beyondReachText(report.beyondReach)),
    ['Delay', `${report.delay.before} before, ${report.delay.after} after (${report.delay.unit})`],
    [
      'Area',
      `${about}${area.addedPercent}% added in all: ${area.before} before, ${about}${area.after} after (${area.unit === 'library' ? 'library units' : area.unit})`,
    ],
    ['Equivalence', equivalenceLine(report.equivalence)],
    ['Signature', report.signature],
    ...listed('Corrected', changes?.corrections ?? []),
    ...listed('Changes', changes ? changeLines(changes) : []),
    stale ? ['Checked', `${folder} is ${stale.length > 0 ? 'stale' : 'current'}`] : ['Written to', folder],
  ]);
}

function controlLines({ controlFaults, resetTest }: Report): string[] {
  if (controlFaults.total === 0) return [];
  return [
    `${count(controlFaults.total, 'fault')} on clock, reset and scan pins: ${tallyText(controlFaults)}`,
    ...(resetTest ? [`the asynchronous sets and resets of ${count(resetTest.flipFlops, 'flip-flop')} are pulsed`] : []),
  ];
}

function equivalenceLine({ proven, outputs, storageCells, boxes, unproven }: Report['equivalence']): string {
  const compared = `${count(outputs, 'output')}, ${count(storageCells, 'storage cell')}, ${count(boxes, 'other instance')}`;
  const open = unproven.map(({ what, reason }) => `${what} (${reason})`);
  return proven ? `normal operation proven: ${compared}` : `no difference found, but unproven: ${listSome(open, 3)}`;
}

function changeLines({ points, flipFlops, parts, signature }: Changes): string[] {
  const fates = (what: string, { kept, ...lists }: Fates): string[] => [
    `${what}: ${kept} kept, ${Object.entries(lists)
      .map(([fate, names]) => `${names.length} ${fate}`)
      .join(', ')}`,
    ...Object.entries(lists).flatMap(([fate, names]) => (names.length > 0 ? `  ${fate}: ${listSome(names, 4)}` : [])),
  ];
  return [
    ...fates('test points', points),
    ...fates('scanned flip-flops', flipFlops),
    parts.length > 0 ? `also changed: ${parts.join(', ')}` : 'polynomials, seeds and generator: kept',
    signature.before === signature.after ? 'signature: kept' : `signature: was ${signature.before}`,
  ];
}

export function diagnoseSummary({ readings, failingPatterns, candidates, readNext }: DiagnoseResult): string {
  if (failingPatterns.length === 0)
    return table([['Signatures', `${count(readings, 'reading')}, all those of a good chip`]]);
  const ranges = failingPatterns.map(({ first, last }) => (first === last ? `${first}` : `${first}-${last}`));
  const lines = candidates.map(
    ({ rank, site, fault, matches }) => `${rank}. ${site} ${fault}: explains ${matches} of ${readings}`,
  );
  if (!candidates[0]?.exact) lines.push('No single fault of the model explains every reading.');
  return table([
    ['Failing', `patterns ${listSome(ranges, 12)}`],
    ...listed('Candidates', lines),
    ...listed('Read next', readNext.length > 0 ? [`the signatures after ${readNext.join(', ')} patterns`] : []),
  ]);
}

export function verifySummary({ passed, simulator, patterns, signature, injection }: VerifyResult): string {
  const extent = signature === undefined ? 'which gave no signature' : `${count(patterns, 'pattern')} checked`;
  return table([
    ['Verify', `${passed ? 'PASS' : 'FAIL'} in ${simulator}, ${extent}`],
    ...(injection ? injectionRows(injection) : []),
  ]);
}

function injectionRows(injection: Injection): Row[] {
  const share = ({ injected, caught }: Tally): string =>
    `${caught.toLocaleString('en-US')} of ${count(injected, 'fault')} caught (${percent(caught, injected)}%)`;
  const { parts, compared, disagreements } = injection;
  return [
    ['Injected', `${share(injection)}, on all pins of the chip`],
    ...Object.entries(parts).map(([part, tally]): Row => ['', `${PART_NAMES[part as FaultPart]}: ${share(tally)}`]),
    ['Compared', `${count(compared, 'fault')} with the fault lists: ${count(disagreements, 'disagreement')}`],
  ];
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
