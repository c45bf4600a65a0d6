import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { verify } from '../../../src/index.js';
import { loadDescription } from '../../../src/planning/config/description.js';
import { packageFile } from '../../../src/support/package-files.js';
import { missing } from '../../support/environment.js';
import { errorsOf, project } from '../../support/project.js';
import { WATCHER } from './small-design.js';

const watcher = (settings) => project(WATCHER, stringify({ test: { patterns: 500 }, ...settings }), 'watcher.bench');
const lockText = (out) => readFileSync(join(out, 'bist.lock.json'), 'utf8');
const pointsOf = (out) => JSON.parse(lockText(out)).points;
const PHASED = { method: 'multi-phase', max: 8 };
const SHARING = { max: 6, drivers: 'functional', observationsPerCell: 4 };

test.each([
  { testPoints: PHASED },
  { testPoints: { method: 'npat' } },
  { testPoints: SHARING },
  { scan: { style: 'partial' } },
])('the lock file of %j gives the same plan again', async (settings) => {
  const { run, out } = watcher(settings);
  await run();
  const first = lockText(out);
  await run();
  expect(lockText(out)).toBe(first);
});

test.skipIf(missing('iverilog')).each([
  [PHASED, 'capture'],
  [PHASED, 'shift'],
  [{ method: 'npat' }, 'capture'],
  [SHARING, 'shift'],
])('%j reaches its signature with transitions launched on %s', async (testPoints, launch) => {
  const { run, out } = watcher({ testPoints, test: { patterns: 500, faults: 'transition', launch } });
  expect((await run()).report.testPoints.control).toBeGreaterThan(0);
  expect((await verify(out, { simulator: 'icarus' })).passed).toBe(true);
});

test('phased points, functional drivers and shared cells add fewer flip-flops than points', async () => {
  const phased = (await watcher({ testPoints: PHASED }).run()).report.testPoints;
  expect(phased).toMatchObject({ addedFlipFlops: phased.observe, phases: 4 });
  expect(phased.control).toBeGreaterThan(0);
  const shared = (await watcher({ testPoints: SHARING }).run()).report.testPoints;
  expect(shared.functionalDrivers).toBeGreaterThan(0);
  expect(shared.addedFlipFlops).toBeLessThan(shared.total - shared.functionalDrivers);
});

test('no point touches an avoided net, and a pattern that matches none is an error', async () => {
  const touched = async (avoid) => {
    const { run, out } = watcher({ testPoints: { ...SHARING, avoid } });
    await run();
    return pointsOf(out).flatMap(({ net, driver }) => [net, driver?.net].filter((name) => /^(same|full|q)/.test(name)));
  };
  expect(await touched([])).not.toEqual([]);
  expect(await touched(['same*', 'full', 'q?'])).toEqual([]);
  expect(await errorsOf(watcher({ testPoints: { avoid: ['hit', 'miss'] } }).run())).toMatchObject([
    { code: 'NO_MATCH', line: 9 },
  ]);
});

test('partial scan scans one flip-flop of the cycle, and clears the one that feeds itself', async () => {
  const { report } = await watcher({ scan: { style: 'partial' } }).run();
  expect(report.scan).toMatchObject({ scanned: 1, unscanned: 12, initialised: 1 });
});

test.each([{ faults: 'transition' }, { patterns: 1 }])('partial scan refuses %j', async (settings) => {
  expect(await errorsOf(watcher({ scan: { style: 'partial' }, test: settings }).run())).toMatchObject([
    { code: 'PARTIAL_SCAN_UNFIT' },
  ]);
});

test('a lock file whose points disagree on the phases is damaged', async () => {
  const { run, out } = watcher({ testPoints: PHASED });
  await run();
  const points = ['01', '001'].map((phases, half) => ({ kind: 'or', net: `same${half}`, phases }));
  writeFileSync(join(out, 'bist.lock.json'), JSON.stringify({ ...JSON.parse(lockText(out)), points }));
  expect(await errorsOf(run())).toMatchObject([{ code: 'LOCK_DAMAGED' }]);
});

test('the examples show every method', () => {
  const examples = readdirSync(packageFile('configs')).filter((file) => file.endsWith('.yaml'));
  const methods = examples.map((file) => loadDescription(packageFile(`configs/${file}`)).testPoints.method);
  expect(methods).toEqual(expect.arrayContaining(['hybrid', 'gradient', 'accelerated', 'multi-phase', 'npat']));
});

test('a timing limit keeps the critical path as it was, and a missed target names it', async () => {
  const runWith = (maxDelayIncrease, max = 6) =>
    watcher({
      test: { patterns: 500, efficiency: 100 },
      testPoints: { max, maxDelayIncrease, avoid: ['q*', 'full'] },
    }).run();
  const [free, limited] = [await runWith(undefined), await runWith(0)];
  expect(free.report.delay).toMatchObject({ before: 4, after: 5, unit: 'gates' });
  expect(limited.report.delay).toMatchObject({ before: 4, after: 4, unit: 'gates' });
  expect(limited.report.testPoints.total).toBeGreaterThan(0);
  expect(await runWith(0, 1)).toMatchObject({
    targetMet: false,
    shortfall: expect.stringContaining('maxDelayIncrease'),
  });
});

const TWO_CLOCKS_AND_A_BUS = `module top (input clk, slow, input [11:0] a, input [1:0] s, output y, output z);
  wire [11:0] q;
  wire low, high, all, bus, held, late;
  ${Array.from({ length: 12 }, (_, bit) => `DFF f${bit} (.CK(${bit < 6 ? 'clk' : 'slow'}), .D(a[${bit}]), .Q(q[${bit}]));`).join('\n')}
  and (low, q[0], q[1], q[2], q[3], q[4], q[5]);
  and (high, q[6], q[7], q[8], q[9], q[10], q[11]);
  and (all, low, high);
  bufif1 (bus, all, s[0]);
  bufif1 (bus, q[0], s[1]);
  and (held, bus, low);
  DFF g (.CK(slow), .D(held), .Q(late));
  and (y, late, high);
  and (z, all, late);
endmodule`;

test.skipIf(missing('iverilog')).each([{ method: 'npat' }, { method: 'npat', search: 'paper' }, PHASED, SHARING])(
  '%j reaches its signature with two clocks and a three-state bus',
  async (testPoints) => {
    const { run, out } = project(TWO_CLOCKS_AND_A_BUS, stringify({ test: { patterns: 200 }, testPoints }));
    expect((await run()).report.testPoints.control).toBeGreaterThan(0);
    expect((await verify(out, { simulator: 'icarus' })).passed).toBe(true);
  },
);
