import { expect, test } from 'vitest';
import { reportHtml } from '../../src/report/html.js';

const faults = { total: 12_000, detected: 11_999, redundant: 0, undetected: 1, coverage: 99.9916, efficiency: 99.9916 };
const report = {
  name: 'cpu',
  top: 'cpu_bist',
  cut: 'u_cut',
  clocks: ['clk'],
  patterns: 32_000,
  cycles: 1_728_010,
  signature: '9f3c01aa',
  faults,
  testPoints: { control: 5, observe: 2, total: 7, addedFlipFlops: 7, faults },
  scan: { chains: 32, maxLength: 53, scanned: 1636, logicLinks: 0, boundaryCells: 40 },
  generator: { gateEquivalents: 0, storedBits: 0, phases: 1 },
  delay: { before: 20, after: 21, unit: 'gates' },
};

test('shows the figures, with coverage not rounded up', () => {
  const page = reportHtml(report);
  for (const figure of ['99.9916%', '32,000', '1,728,010', '9f3c01aa', '1,636']) expect(page).toContain(`>${figure}<`);
});

test('shows names as text', () => {
  const page = reportHtml({ ...report, name: '<em>a', top: '<em>b', clocks: ['<em>c'] });
  expect(page).not.toContain('<em>');
  for (const name of 'abc') expect(page).toContain(`&lt;em&gt;${name}`);
});
