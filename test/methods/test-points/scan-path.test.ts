import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { atpg, verify } from '../../../src/index.js';
import { clusterEnables } from '../../../src/methods/test-points/scan-path/clusters.js';
import { dataFile, missing } from '../../support/environment.js';
import { readIn } from '../../support/evidence-tools.js';
import { project } from '../../support/project.js';

/** Figs. 1 and 2, twice, with flip-flops that hold their values, so that no launch on capture helps. */
const TIED = `OUTPUT(y)
OUTPUT(z)
${[1, 2, 3, 4, 5, 6].map((n) => `s${n} = DFF(k${n})\nk${n} = BUFF(s${n})`).join('\n')}
l = AND(s1, s2)
y = AND(l, s3)
m = NOR(s4, s5)
n = XOR(s5, s6)
z = AND(m, s6)
OUTPUT(n)
OUTPUT(both)
both = NOR(s1, s2)
`;

const made = (points, rest = '', bench = TIED) =>
  project(
    bench,
    `test: { patterns: 400, faults: transition, launch: shift }\nscan: { chains: 1 }\ntestPoints: { method: scan-path, ${points} }\n${rest}`,
    'design.bench',
  );
const testsFor = (folder, options) =>
  atpg(join(folder, 'design.bench'), { threads: 1, faults: 'transition', ...options });

test('Fig. 5: four enables make two clusters, one of them inverted, for two sub-phases', () => {
  const [e2a, e2o, e4a, e7o] = [4, 5, 8, 15];
  const needs = [
    new Map([
      [e2o, true],
      [e4a, true],
      [e7o, false],
    ]),
    new Map([
      [e2a, true],
      [e2o, false],
      [e4a, true],
      [e7o, true],
    ]),
  ];
  const { enables, subPhases } = clusterEnables([e2a, e2o, e4a, e7o], needs);
  expect([subPhases, new Set([...enables.values()].map((enable) => enable >> 1)).size]).toEqual([2, 2]);
  expect(enables.get(e7o)).toBe(enables.get(e2o) ^ 1);
});

test.skipIf(missing('data'))(
  's5378 needs fewer enables than the seven of its first tests, and every target keeps a test',
  async () => {
    const netlist = readFileSync(dataFile('iscas89/s5378.bench'), 'utf8');
    const settings = 'test: { patterns: 32, faults: transition, launch: shift }\nscan: { chains: 1 }';
    const { run, out, folder } = project(
      netlist,
      `${settings}\ntestPoints: { method: scan-path, order: netlist }`,
      'design.bench',
    );
    expect((await run()).report.testPoints.scanPath.enables).toBeLessThan(7);
    expect((await testsFor(folder, { lock: out, compact: false })).faults.efficiency).toBe(100);
  },
);

test.skipIf(missing('iverilog')).each(['order: netlist', 'order: netlist, bothValues: flip-flop', 'order: apart'])(
  'with %s every fault that enhanced scan can test has a test, in the self-test and from atpg',
  async (points) => {
    const { run, out, folder } = made(points);
    const { faults, testPoints } = (await run()).report;
    expect((await testsFor(folder, { launch: 'shift' })).faults.efficiency).toBeLessThan(100);
    expect((await testsFor(folder, { lock: out })).faults).toEqual(faults);
    expect(faults.efficiency).toBe(100);
    expect(testPoints.total > 0).toBe(points.includes('netlist'));
    expect(testPoints.scanPath.dummies > 0).toBe(points.includes('flip-flop'));
    expect(testPoints.scanPath.coverageWithout < faults.coverage).toBe(testPoints.total > 0);
    expect(await verify(out, { simulator: 'icarus' })).toMatchObject({ passed: true });
    // No functional pin has changed.
    expect(readIn(out, 'rtl/design.v').match(/\.D\(k\d\)/g)).toHaveLength(6);
  },
);

test('the points stay through a harmless edit, and grow when a fault needs one more', async () => {
  const { run, folder } = made('order: netlist');
  const { testPoints } = (await run()).report;
  const edit = (text) => writeFileSync(join(folder, 'design.bench'), text);
  edit(TIED.replace('n = XOR', 'n = XNOR'));
  expect((await run({ frozen: true })).report.testPoints.total).toBe(testPoints.total);
  edit(`${TIED}OUTPUT(w)\nw = AND(s3, s4)\n`);
  const { report } = await run();
  expect([report.faults.efficiency, report.testPoints.total]).toEqual([100, testPoints.total + 1]);
});

test('a budget leaves faults unreached, and says how many', async () => {
  const { testPoints } = (await made('order: netlist, max: 1').run()).report;
  expect(testPoints.total).toBe(1);
  expect(testPoints.scanPath.unreached).toBeGreaterThan(0);
});

test.skipIf(missing('iverilog'))('a generator method sets the enables like any other cell', async () => {
  const { run, out } = made('order: netlist', 'generator: { method: reseeding, randomPatterns: 3, effort: 0.05 }');
  const { report } = await run();
  expect([report.faults.efficiency, report.patterns < 40]).toEqual([100, true]);
  expect(await verify(out, { simulator: 'icarus' })).toMatchObject({ passed: true });
});
