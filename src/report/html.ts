import { render } from '../emit/render.js';
import type { Report } from './report.js';

const count = (value: number): string => value.toLocaleString('en-US');

/** The content of `report.html`: one page that needs no other file. */
export function reportHtml(report: Report): string {
  const { faults, testPoints, scan, generator, delay } = report;
  const sections = {
    Faults: {
      'Collapsed faults': count(faults.total),
      Detected: count(faults.detected),
      'Proven redundant': count(faults.redundant),
      Undetected: count(faults.undetected),
      Efficiency: `${faults.efficiency}%`,
    },
    'Test points': {
      Control: count(testPoints.control),
      Observation: count(testPoints.observe),
      'Added flip-flops': count(testPoints.addedFlipFlops),
      'Their own faults detected': `${count(testPoints.faults.detected)} of ${count(testPoints.faults.total)}`,
      'Longest path, before and after': `${count(delay.before)} → ${count(delay.after)} ${delay.unit}`,
    },
    'Scan and generator': {
      Chains: count(scan.chains),
      'Longest chain': count(scan.maxLength),
      'Design flip-flops scanned': count(scan.scanned),
      'Added flip-flops at ports': count(scan.boundaryCells),
      Generator: `${generator.method}, from a ${generator.width}-bit ${generator.source}`,
      'Stored bits': count(generator.storedBits),
      'Logic beyond the random source': `${count(generator.gateEquivalents)} gate equivalents`,
    },
    'Running the test': {
      'Top module': report.top,
      'Design instance': report.cut,
      Clock: report.clocks.join(', '),
      'Expected signature (hex)': report.signature,
    },
  };
  const headlines = {
    'fault coverage': `${faults.coverage}%`,
    patterns: count(report.patterns),
    'clock cycles': count(report.cycles),
    'test points': count(testPoints.total),
  };
  return render('report.html', { name: report.name, coverage: faults.coverage, headlines, sections });
}
