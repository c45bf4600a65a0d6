import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { verify } from '../../../src/index.js';
import { GENERATOR_METHODS } from '../../../src/methods/generators/methods.js';
import { loadDescription } from '../../../src/planning/config/description.js';
import { packageFile } from '../../../src/support/package-files.js';
import { missing } from '../../support/environment.js';
import { errorsOf, project } from '../../support/project.js';
import { resistantBench } from '../../support/resistant-bench.js';

const BENCH = resistantBench();
const settings = (test, generator, rest = '') =>
  `test: { ${test} }\ntestPoints: { method: none }\ngenerator: { ${generator} }\n${rest}`;
const made = (test, generator, rest = '', bench = BENCH) =>
  project(bench, settings(test, generator, rest), 'design.bench');
const read = (folder, file) => readFileSync(join(folder, file), 'utf8');
const lockIn = (folder) => JSON.parse(read(folder, 'bist.lock.json'));

/** What an earlier run decided must still be there, at the start of what a later one has. */
const KEPT = {
  'bit-fixing': (before, after) => expect(after.layers.slice(0, before.layers.length)).toEqual(before.layers),
  'cube-mapping': (before, after) => {
    expect(after.units).toEqual(before.units);
    KEPT['bit-fixing'](before, after);
  },
  'modification-bits': (before, after) => expect(after.bits.slice(0, before.bits.length)).toBe(before.bits),
  reseeding: (before, after) => {
    const [old, now] = [before, after].map(({ banks }) => banks.flatMap(({ seeds }) => seeds));
    expect(now.slice(0, old.length)).toEqual(old);
  },
};

describe.each([
  ['bit-fixing', 'per-scan', ''],
  ['bit-fixing', 'per-clock', ''],
  ['cube-mapping', 'per-clock', ''],
  ['modification-bits', 'per-scan', 'interval: 1'],
  ['reseeding', 'per-scan', ''],
  ['weighted', 'per-scan', ''],
])('%s, %s', (method, apply, more) => {
  const start = () => made(`patterns: 1200, apply: ${apply}`, `method: ${method}, effort: 0.05, ${more}`);

  test('detects every testable fault where plain patterns do not, and regenerates the same bytes', async () => {
    expect((await made(`patterns: 1200, apply: ${apply}`, '').run()).report.faults.efficiency).toBeLessThan(80);
    const { run, out } = start();
    const { report, warnings } = await run();
    expect(report.faults).toMatchObject({ efficiency: 100, undetected: 0 });
    expect(report.patterns).toBeLessThanOrEqual(1200);
    expect(report.generator.method).toBe(method);
    expect(warnings).toEqual([]);
    const files = () => ['bist.lock.json', 'report.json', 'rtl/design_bist_generator.v'].map((file) => read(out, file));
    const first = files();
    await run();
    expect(files()).toEqual(first);
    await run({ fresh: true, threads: 2 });
    expect(files()).toEqual(first);
  });

  test('keeps its decisions when the netlist changes, and adds what the new faults need', async () => {
    const { run, out, folder } = start();
    await run();
    const before = lockIn(out);
    const change = (from, to) => {
      writeFileSync(join(folder, 'design.bench'), BENCH.replace(from, to));
      return run();
    };
    expect((await change('both = AND', 'both = NAND')).report.faults.efficiency).toBe(100);
    expect(lockIn(out).generator).toEqual(before.generator);
    expect((await change('n4 = NOT', 'n4 = BUFF')).report.faults.efficiency).toBe(100);
    KEPT[method]?.(before.generator.data, lockIn(out).generator.data);
  });
});

test('the reported gate equivalents are those of the emitted gates', async () => {
  const { report, folder } = await made('patterns: 500', 'method: bit-fixing, search: rectangles').run();
  const text = read(folder, 'rtl/design_bist_generator.v');
  const pins = [...text.matchAll(/wire gate\d+ = (.*);/g)].flatMap(([, inputs]) => inputs.split(/[&|]/));
  const flipFlops = text.match(/reg held/g) ?? [];
  const inverters = new Set(text.match(/(?<=^ *wire gate.*)~\w+(\[\d+\])?/gm));
  expect(report.generator.gateEquivalents).toBe((pins.length + inverters.size) / 2 + 5.5 * flipFlops.length);
  expect(pins.length).toBeGreaterThan(0);
});

test('runs of patterns from each seed store fewer bits, and all that describes a bank is counted', async () => {
  const at = (keys) => made('patterns: 1200', `method: reseeding, effort: 0.05, ${keys}`).run();
  const [single, runs] = [await at('randomPatterns: 600'), await at('')];
  const [singleBanks, banks] = [single, runs].map(({ folder }) => lockIn(folder).generator.data.banks);
  expect(single.report.patterns).toBe(600 + singleBanks.flatMap(({ seeds }) => seeds).length);
  expect(runs.report.generator.storedBits).toBeLessThan(single.report.generator.storedBits);
  const bitsOf = (number) => number.toString(2).length;
  const lengthField = bitsOf(lockIn(runs.folder).source.width - 1);
  expect(runs.report.generator.storedBits).toBe(
    banks.reduce((sum, { bits, seeds }) => sum + bits * seeds.length + bitsOf(seeds.length) + lengthField + 4, 0),
  );
});

test('modification bits that are ranked by gain detect every fault', async () => {
  const { report } = await made('patterns: 1200', 'method: modification-bits, search: paper, effort: 0.05').run();
  expect(report.faults.efficiency).toBe(100);
  expect(report.generator.storedBits).toBeGreaterThan(0);
});

test('a lower target takes less hardware', async () => {
  const at = async (target) =>
    (await made(`patterns: 500, efficiency: ${target}`, 'method: reseeding, effort: 0.05').run()).report;
  const [lower, full] = [await at(80), await at(100)];
  expect(lower.faults.efficiency).toBeGreaterThanOrEqual(80);
  expect(lower.generator.storedBits).toBeLessThan(full.generator.storedBits);
});

test('a design with no flip-flop takes a pattern at every clock', async () => {
  const { report } = await made('patterns: 100, apply: per-clock', '', '', resistantBench({ flipFlops: 0 })).run();
  expect(report.cycles).toBe(11 + 1 + 100);
});

test.skipIf(missing('iverilog')).each([
  ['shift', 'reseeding'],
  ['capture', 'bit-fixing'],
])('transition faults launched by %s are embedded by %s', async (launch, method) => {
  const run = (generator) => made(`patterns: 400, faults: transition, launch: ${launch}`, generator).run();
  const { report, folder } = await run(`method: ${method}, effort: 0.05`);
  expect(report.faults.detected).toBeGreaterThan((await run('')).report.faults.detected);
  expect((await verify(folder, { simulator: 'icarus' })).passed).toBe(true);
});

test.skipIf(missing('iverilog')).each(['hybrid', 'multi-phase'])(
  'bit-fixing completes the work of %s points',
  async (points) => {
    const generator = 'generator: { method: bit-fixing, search: rectangles }';
    const { run, folder, out } = project(
      BENCH,
      `test: { patterns: 300 }\ntestPoints: { method: ${points}, max: 2 }\n${generator}`,
      'design.bench',
    );
    expect((await run()).report.faults.efficiency).toBe(100);
    writeFileSync(join(folder, 'design.bench'), BENCH.replace('n4 = NOT', 'n4 = BUFF'));
    expect((await run()).report.faults.efficiency).toBe(100);
    expect((await verify(out, { simulator: 'icarus' })).passed).toBe(true);
  },
);

test('a cube that cannot be embedded is reported with its fault', async () => {
  const { warnings, targetMet, shortfall } = await made(
    'patterns: 12, efficiency: 100',
    'method: reseeding, effort: 0.05',
  ).run();
  expect(targetMet).toBe(false);
  expect(shortfall).toContain('Raise test.patterns');
  expect(warnings).toMatchObject([
    { code: 'CUBE_NOT_EMBEDDED', line: 6, message: expect.stringMatching(/for \S+ sa[01]/) },
  ]);
});

describe('bad input', () => {
  test.each([
    ['GENERATOR_POLYNOMIAL', '', 'polynomial', '[32, 16, 0]', ''],
    ['GENERATOR_SEED', '', 'start', '"000"', ''],
    ['GENERATOR_SEED', '', 'start', '"fffffffff"', ''],
    ['GENERATOR_TOO_NARROW', 'apply: per-clock', 'width', '8', ''],
    ['GENERATOR_TOO_NARROW', 'apply: per-clock', 'polynomial', '[7, 1, 0]', ''],
    ['GENERATOR_TOO_NARROW', '', 'width', '6', 'source: cellular'],
    ['GENERATOR_WIDTH', '', 'width', '32', 'source: glfsr, fieldBits: 3'],
    ['GENERATOR_WIDTH', '', 'width', '499', ''],
  ])('%s: with %s, %s %s is refused with a value that works', async (code, test, key, value, more) => {
    const attempt = (tried) => made(`patterns: 100, ${test}`, `${key}: ${tried}, ${more}`).run();
    const [error] = await errorsOf(attempt(value));
    expect(error).toMatchObject({ code, line: 6 });
    const [, advised] = new RegExp(`Set generator.${key} to (.*), or`).exec(error.remedy);
    expect((await attempt(advised)).report.patterns).toBe(100);
  });

  test.each([
    ['', 'method: cube-mapping', ''],
    ['apply: per-clock', '', 'scan: { chains: 2 }'],
    ['', 'method: reseeding', 'scan: { style: partial }'],
    ['apply: per-clock, faults: transition, launch: shift', '', ''],
  ])('settings that clash are refused: %s %s %s', async (test, generator, rest) => {
    expect(await errorsOf(made(test, generator, rest).run())).toMatchObject([{ code: 'APPLY_CONFLICT' }]);
  });

  test("a key of another method is refused, and so is a damaged method's data", async () => {
    expect(await errorsOf(made('', 'method: reseeding, sets: 2').run())).toMatchObject([{ code: 'UNKNOWN_KEY' }]);
    const { run, out } = made('patterns: 100', 'method: reseeding, effort: 0.01');
    await run();
    writeFileSync(join(out, 'bist.lock.json'), read(out, 'bist.lock.json').replace('"banks"', '"bunks"'));
    expect(await errorsOf(run())).toMatchObject([{ code: 'LOCK_DAMAGED' }]);
  });
});

test('a seed that the description sets is not searched for', async () => {
  const { folder } = await made('patterns: 300', 'method: bit-fixing, effort: 0.05, start: "5"').run();
  expect(lockIn(folder).source.seed).toBe('00000005');
});

test('every method has an example', () => {
  const examples = readdirSync(packageFile('configs')).filter((file) => file.endsWith('.yaml'));
  const used = examples.map((file) => loadDescription(packageFile(`configs/${file}`)).generator.method);
  expect(new Set(used)).toEqual(new Set(Object.keys(GENERATOR_METHODS)));
});
