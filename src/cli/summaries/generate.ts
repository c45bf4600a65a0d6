import type { GenerateResult } from '../../commands/generate.js';
import { PLAIN_METHOD } from '../../methods/generators/random/method.js';
import { beyondReachText } from '../../output/report/beyond-reach.js';
import type { Report } from '../../output/report/report.js';
import type { Changes, Fates } from '../../planning/regenerate/changes.js';
import { groupBy } from '../../support/collections.js';
import { counted } from '../../support/counted.js';
import { listSome } from '../../support/diagnostics.js';
import { faultRows, tallyText } from './faults.js';
import { listed, table } from './table.js';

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
    ['Test', `${counted(report.patterns, 'pattern')} in ${counted(report.cycles, 'cycle')}`],
    ['Scan', `${counted(scan.scanned, 'flip-flop')}, ${counted(scan.chains, 'chain')}, longest ${scan.maxLength}`],
    ['Clocks', report.clockNeeds],
    ...listed('Repairs', repairs),
    ['Test points', `${testPoints.control} control, ${testPoints.observe} observe`],
    ...listed('Scan path', [
      ...(report.scan.throughLogic
        ? [
            `${counted(scan.logicLinks, 'link')} through logic, ${counted(report.scan.throughLogic.constants, 'constant')}`,
          ]
        : []),
      ...(testPoints.scanPath
        ? [
            `${counted(testPoints.scanPath.enables, 'enable')}; coverage would be ${testPoints.scanPath.coverageWithout}% without the points`,
          ]
        : []),
    ]),
    ...listed(
      'Synthesis',
      report.synthesis
        ? [
            `${counted(report.synthesis.literals, 'literal')}, least detection probability ${report.synthesis.exact ? '' : 'about '}2^${report.synthesis.minDetectionLog2}`,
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
            `${generator.method}: ${counted(generator.gateEquivalents, 'gate equivalent')}, ${counted(generator.storedBits, 'stored bit')}`,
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
    `${counted(controlFaults.total, 'fault')} on clock, reset and scan pins: ${tallyText(controlFaults)}`,
    ...(resetTest
      ? [`the asynchronous sets and resets of ${counted(resetTest.flipFlops, 'flip-flop')} are pulsed`]
      : []),
  ];
}

function equivalenceLine({ proven, outputs, storageCells, boxes, unproven }: Report['equivalence']): string {
  const compared = `${counted(outputs, 'output')}, ${counted(storageCells, 'storage cell')}, ${counted(boxes, 'other instance')}`;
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
