import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { verify } from '../../../src/commands/verify.js';
import { keepTests } from '../../../src/methods/test-points/auto/keep-tests.js';
import { leastArea } from '../../../src/methods/test-points/auto/least-area.js';
import { areaOf } from '../../../src/methods/test-points/auto/wiring.js';
import { Worth } from '../../../src/methods/test-points/auto/worth.js';
import { HYBRID_STRATEGY } from '../../../src/methods/test-points/hybrid/select.js';
import { Proposer } from '../../../src/methods/test-points/search/proposer.js';
import { Trials } from '../../../src/methods/test-points/search/trials.js';
import { project } from '../../support/project.js';
import '../../support/seed.js';
import { andChain, circuitOf, misses, problemOf } from './problems.js';

/** Two chains of gates, each true for one pattern in 2^16, beside some easy logic. */
const RESISTANT = [
  ...Array.from({ length: 20 }, (_, at) => `INPUT(x${at})`),
  ...[0, 1, 2, 3].map((at) => `q${at} = DFF(d${at})\nd${at} = XOR(q${(at + 1) % 4}, x${16 + at})`),
  ...Array.from({ length: 15 }, (_, at) => `a${at + 1} = AND(${at ? `a${at}` : 'x0'}, x${at + 1})`),
  ...Array.from({ length: 15 }, (_, at) => `o${at + 1} = OR(${at ? `o${at}` : 'x15'}, x${14 - at})`),
  'z = NOT(q0)\nOUTPUT(a15)\nOUTPUT(o15)\nOUTPUT(z)\n',
].join('\n');
const made = (points = '', more = '', testKeys = '') =>
  project(
    RESISTANT,
    `test: { patterns: 600, efficiency: 100${testKeys} }\ntestPoints: { method: auto${points} }\ngenerator: { method: auto }\neffort: low\n${more}`,
    'design.bench',
  );
const lockOf = ({ out }) => readFileSync(join(out, 'bist.lock.json'), 'utf8');

test('a drive gate is paid for once', () => {
  const driver = { node: 0, inverted: true };
  const points = [1, 2, 3].map((node) => ({ kind: 'and', node, driver }));
  expect(areaOf(points)).toBeCloseTo(5);
  expect(areaOf([...points, { kind: 'or', node: 4, driver }, { kind: 'observe', node: 5, into: 6 }])).toBeCloseTo(
    29 / 3,
  );
});

test('a saving is worth work in proportion to it and to the effort, and none if it is tiny beside the design', () => {
  const [small, large] = [andChain(16), andChain(2000)];
  expect(new Worth(small, 32_000, 4).of(3)).toBeCloseTo(12 * new Worth(small, 32_000, 1).of(1));
  expect(new Worth(small, 32_000, 1).isNegligible(10)).toBe(false);
  expect(new Worth(large, 32_000, 1).isNegligible(10)).toBe(true);
  expect(new Worth(large, 32_000, 4).isNegligible(10)).toBe(false);
});

test('the estimates tell a needless point from a needed one', () => {
  const { circuit, x, y } = circuitOf(
    'a b c d e f g h i j k l m n',
    { x: 'And a b c d e f g', y: 'Not n', z: 'And x h i j k l m' },
    'z y',
  );
  const trials = new Trials(problemOf(circuit));
  const points = [
    { kind: 'or', node: x },
    { kind: 'observe', node: y },
  ];
  trials.watch({ points: [], seed: 1 });
  const [needed, needless] = new Proposer(trials, HYBRID_STRATEGY).losses(trials.settle({ points, seed: 1 }), points);
  expect(needed).toBeGreaterThan(1);
  expect(needless).toBe(0);
});

test('spare points are taken only if they can finish the job', () => {
  const circuit = andChain(24);
  const chosen = (sparePoints) => {
    const problem = problemOf(circuit, {
      maxPoints: 1,
      sparePoints,
      unboundDrivers: [...circuit.inputs],
      ports: [...circuit.outputs],
    });
    return leastArea(problem, 64, 0.01, { threads: 1 }).points.length;
  };
  expect(chosen(2)).toBe(1);
  expect(chosen(64)).toBeGreaterThan(1);
});

test('a fault that reaches both a port and the point merged into it cancels', () => {
  const { circuit, x } = circuitOf('a b c', { x: 'And a b', y: 'Not x', z: 'Not c' }, 'y z');
  const missesInto = (output) =>
    misses(problemOf(circuit), { points: [{ kind: 'observe', node: x, into: circuit.outputs[output] }], seed: 1 });
  expect(missesInto(1)).toBe(0);
  expect(missesInto(0)).toBe(4);
});

test('a point whose driver leaves a fault no test is taken out', () => {
  const { circuit, a, d, x } = circuitOf('a b c d', { x: 'And a b', y: 'And x c', z: 'Not d' }, 'y z');
  const drivenBy = (node) => ({ points: [{ kind: 'or', node: x, driver: { node, inverted: false } }], seed: 1 });
  // With one pattern nearly every fault is missed, and so needs a test.
  const kept = (node) => keepTests(new Trials(problemOf(circuit, {}, 1)), drivenBy(node)).points;
  expect(kept(d)).toHaveLength(1);
  expect(kept(a)).toEqual([]);
});

test('meets the target with no added flip-flop, in less than half the area of hybrid', async () => {
  const { report, targetMet } = await made().run();
  const rival = await project(
    RESISTANT,
    'test: { patterns: 600, efficiency: 100 }\ntestPoints: { max: 20, effort: low }',
    'design.bench',
  ).run();
  expect([targetMet, rival.targetMet]).toEqual([true, true]);
  expect(report.testPoints.addedFlipFlops).toBe(0);
  expect(report.generator).toMatchObject({ method: 'random', gateEquivalents: 0 });
  expect(report.area.parts.testPoints).toBeGreaterThan(0);
  expect(report.area.parts.testPoints).toBeLessThan(rival.report.area.parts.testPoints / 2);
});

test('the generator takes the faults that too few points leave', async () => {
  const { report } = await made(', max: 1').run();
  expect(report.faults.efficiency).toBe(100);
  expect(report.testPoints.total).toBe(1);
  expect(report.generator.method).not.toBe('random');
});

test('adds nothing where the source meets the target', async () => {
  const { report } = await project(
    RESISTANT,
    'test: { efficiency: 30 }\ntestPoints: { method: auto }\ngenerator: { method: auto }',
    'design.bench',
  ).run();
  expect([report.testPoints.total, report.generator.method]).toEqual([0, 'random']);
});

test('under transition faults the points follow that target', async () => {
  const reportAt = async (efficiency) => {
    const settings = `test: { patterns: 600, faults: transition, launch: shift, efficiency: ${efficiency} }\ntestPoints: { method: auto, effort: low }`;
    return (await project(RESISTANT, settings, 'design.bench').run()).report;
  };
  const [easy, hard] = [await reportAt(5), await reportAt(95)];
  expect(easy.testPoints.total).toBe(0);
  expect(easy.faults.efficiency).toBeLessThan(95);
  expect(hard.faults.efficiency).toBeGreaterThanOrEqual(95);
});

test('dedicated drivers get cells of their own', async () => {
  const { testPoints } = (await made(', drivers: dedicated, max: 20').run()).report;
  expect(testPoints.control).toBeGreaterThan(0);
  expect(testPoints.functionalDrivers).toBe(0);
});

test('keeps to a delay limit', async () => {
  const { delay, faults } = (await made(', maxDelayIncrease: 0').run()).report;
  expect(delay.after).toBeLessThanOrEqual(delay.before);
  expect(faults.efficiency).toBe(100);
});

test.each(['', ', max: 1'])('repeats at any thread count, and keeps its lock file (%s)', async (points) => {
  const [one, two] = [1, 2].map(() => made(points));
  await one.run();
  await two.run({ threads: 2 });
  const first = lockOf(one);
  expect(lockOf(two)).toBe(first);
  await one.run({ frozen: true });
  expect(lockOf(one)).toBe(first);
});

test('after a change elsewhere in the netlist the points and the start stay', async () => {
  const chip = made();
  await chip.run();
  const before = JSON.parse(lockOf(chip));
  writeFileSync(join(chip.folder, 'design.bench'), RESISTANT.replace('d0 = XOR', 'd0 = XNOR'));
  const { changes, targetMet } = await chip.run();
  expect(targetMet).toBe(true);
  expect(changes.points).toMatchObject({ kept: before.points.length, dropped: [] });
  expect(JSON.parse(lockOf(chip)).source.seed).toBe(before.source.seed);
});

test.each([
  ['', ', apply: per-clock'],
  ['', ', faults: transition, launch: shift'],
  ['', ', faults: transition'],
  ['scan: { style: partial }', ''],
  ['scan: { style: through-logic }', ''],
  ['scan: { external: true }\ncontroller: { access: jtag }', ', topUp: true'],
])('its Verilog reaches the signature with %j %j', async (more, testKeys) => {
  const chip = made('', more, testKeys);
  expect((await chip.run()).report.testPoints.total).toBeGreaterThan(0);
  expect(await verify(chip.out, { simulator: 'bundled' })).toMatchObject({ passed: true });
});

test('merged points give the same result on a part of the circuit as on the whole', () => {
  const { circuit, ...nodes } = circuitOf(
    'a b c d',
    { p: 'And a b', q: 'Nor p c', r: 'Nand q d', s: 'Or p d', t: 'Not c' },
    'r s t',
  );
  const site = fc.record({ node: fc.constantFrom(...Object.values(nodes)), into: fc.constantFrom(...circuit.outputs) });
  fc.assert(
    fc.property(fc.uniqueArray(site, { selector: ({ node }) => node, maxLength: 4 }), (sites) => {
      const choice = { points: sites.map((one) => ({ kind: 'observe', ...one })), seed: 1 };
      const trials = new Trials(problemOf(circuit));
      // One fault alone is simulated on a part of the circuit, which may lack a point's port.
      const alone = [...trials.problem.targets.faults.keys()].flatMap((target) => trials.escaping(choice, [target]));
      expect(alone).toEqual(trials.escaping(choice));
    }),
    { numRuns: 15 },
  );
});
