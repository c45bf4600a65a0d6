import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RuleError } from '../../../src/support/diagnostics.js';
import { Random } from '../../../src/support/random.js';
import { editBench, renameBench } from '../../support/edit-bench.js';
import { readIn } from '../../support/evidence-tools.js';
import { errorsOf, project } from '../../support/project.js';

/** Wide gates over flip-flops, which need test points. */
function resistant(seed) {
  const random = new Random(seed);
  const sources = [...'abcdefgh', ...Array.from({ length: 24 }, (_, n) => `q${n}`)];
  const some = (count) => Array.from({ length: count }, () => sources[random.below(sources.length)]).join(', ');
  const blocks = Array.from(
    { length: 24 },
    (_, n) =>
      `u${n} = AND(${some(4)})\nv${n} = NOR(${some(4)})\nw${n} = NAND(u${n}, v${n}, ${some(2)})\nx${n} = XOR(w${n}, ${some(1)})\nq${n} = DFF(x${n})`,
  );
  return `${[...'abcdefgh'].map((name) => `INPUT(${name})`).join('\n')}\nOUTPUT(q0)\n${blocks.join('\n')}\n`;
}

const SETTINGS = 'test: { patterns: 128 }\nscan: { chains: 4 }\ntestPoints: { max: 10 }';
const lockOf = (out) => JSON.parse(readIn(out, 'bist.lock.json'));

async function generated(seed = 1) {
  const made = project(resistant(seed), SETTINGS, 'design.bench');
  const { report } = await made.run();
  const rewrite = (file, change) => writeFileSync(join(made.folder, file), change(readIn(made.folder, file)));
  return { ...made, report, rewrite };
}

test('points are found again when the names of the nets are dealt out anew', async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(), async (seed) => {
      const { run, out, report, rewrite } = await generated(seed);
      const { text, names } = renameBench(resistant(seed), seed);
      const wanted = lockOf(out).points.map(({ kind, net }) => ({ kind, net: names.get(net) ?? net }));
      rewrite('design.bench', () => text);
      const again = await run({ frozen: true });
      expect(lockOf(out).points).toMatchObject(wanted);
      expect(again.report.signature).toBe(report.signature);
      expect(again.changes.points.moved.length).toBeGreaterThan(0);
    }),
    { numRuns: 4 },
  );
});

test('a point follows its function into other gates, and through an inversion', async () => {
  const inputs = [...'abcdefghijkl'];
  const design = (logic) =>
    `${[...inputs, ...'mnop'].map((name) => `INPUT(${name})`).join('\n')}\nOUTPUT(y)\n${logic}\n`;
  const { run, out, folder } = project(
    design(`wide = AND(${inputs})\ny = AND(wide, m, n, o, p)`),
    'test: { patterns: 512 }\ntestPoints: { max: 1, avoid: ["?"] }',
    'design.bench',
  );
  await run();
  const lock = lockOf(out);
  writeFileSync(join(out, 'bist.lock.json'), JSON.stringify({ ...lock, points: [{ ...lock.points[0], kind: 'or' }] }));
  const inverses = [...'mnop'].map((name) => `not_${name} = NOT(${name})`).join('\n');
  writeFileSync(
    join(folder, 'design.bench'),
    design(
      `half = AND(${inputs.slice(6)})\nother = NAND(half, ${inputs.slice(0, 6)})\n${inverses}\ny = NOR(other, not_m, not_n, not_o, not_p)`,
    ),
  );
  const { changes } = await run({ frozen: true });
  expect(changes.points.moved).toEqual(['or wide to other']);
  expect(changes.pointChanges).toEqual([
    { fate: 'moved', before: { kind: 'or', net: 'wide' }, after: { kind: 'and', net: 'other' } },
  ]);
  expect(lockOf(out).points).toMatchObject([{ kind: 'and', net: 'other' }]);
});

test('flip-flops are known by their nets when their instances are numbered anew', async () => {
  const design = (names) =>
    `module top(input clk, input a, output y); DFF ${names[0]}(.CK(clk), .D(a), .Q(first)); DFF ${names[1]}(.CK(clk), .D(first), .Q(y)); endmodule`;
  const { run, out, folder } = project(design(['_1_', '_2_']), 'test: { patterns: 8 }');
  const { signature } = (await run()).report;
  writeFileSync(join(folder, 'design.v'), design(['_2_', '_1_']));
  expect((await run({ frozen: true })).report.signature).toBe(signature);
  expect(lockOf(out).chains[0].slice(0, 2)).toMatchObject([{ instance: '_2_', net: 'first' }, { instance: '_1_' }]);
});

test('an edit keeps the points and the chains, and says what is new', async () => {
  const { run, report, rewrite } = await generated();
  const edited = editBench(resistant(1), 3, 2);
  rewrite('design.bench', () => edited);
  const { points, flipFlops } = (await run()).changes;
  // A net that now feeds only a flip-flop has no use for a point.
  const obsolete = points.dropped.filter((point) => edited.includes(`DFF(${point.split(' ')[1]})`));
  expect(points.kept).toBeGreaterThanOrEqual(0.9 * (report.testPoints.total - obsolete.length));
  expect(flipFlops).toEqual({
    kept: 24,
    moved: [],
    dropped: [],
    added: expect.arrayContaining(['late3_ff', 'late4_ff']),
  });
  expect((await run({ check: true })).stale).toEqual([]);
});

test('--frozen changes only the signature, or else nothing', async () => {
  const { run, out, report, rewrite } = await generated();
  const added = () => ['lfsr', 'misr', 'cells', 'controller'].map((part) => readIn(out, `rtl/design_bist_${part}.v`));
  const before = added();
  rewrite('design.bench', (text) => editBench(text, 3, 0));
  const { signature } = (await run({ frozen: true })).report;
  expect(signature).not.toBe(report.signature);
  expect(added()).toEqual(before.map((text) => text.replace(report.signature, signature)));

  const lock = readIn(out, 'bist.lock.json');
  rewrite('design.bench', (text) => editBench(text, 0, 1));
  await expect(run({ frozen: true })).rejects.toBeInstanceOf(RuleError);
  expect(await errorsOf(run({ frozen: true }))).toMatchObject([
    { code: 'FROZEN', message: expect.stringContaining('1 flip-flop would join the scan chains: late0_ff') },
  ]);
  expect(readIn(out, 'bist.lock.json')).toBe(lock);
  expect(await errorsOf(run({ frozen: true, fresh: true }))).toMatchObject([{ code: 'USAGE' }]);
});

test('--check writes nothing, and names what is stale', async () => {
  const { run, out, rewrite } = await generated();
  expect((await run({ check: true })).stale).toEqual([]);
  const lock = readIn(out, 'bist.lock.json');
  rewrite('design.bench', (text) => editBench(text, 1, 0));
  expect((await run({ check: true })).stale).toContain('rtl/design.v');
  expect(readIn(out, 'bist.lock.json')).toBe(lock);
});

test('a file edited by hand goes only with --force, and other line ends are no edit', async () => {
  const { run, out, rewrite } = await generated();
  const clean = readIn(out, 'rtl/design.v');
  rewrite('out/rtl/design.v', (text) => text.replaceAll('\n', '\r\n'));
  await run();
  rewrite('out/rtl/design.v', (text) => `${text}// mine\n`);
  expect(await errorsOf(run({ fresh: true }))).toMatchObject([
    { code: 'OUTPUT_EDITED', file: join(out, 'rtl/design.v') },
  ]);
  expect(readIn(out, 'rtl/design.v')).toContain('mine');
  await run({ force: true });
  expect(readIn(out, 'rtl/design.v')).toBe(clean);
});

test.each([
  ['LOCK_DAMAGED', (text) => text.slice(0, 200)],
  ['LOCK_DAMAGED', (text) => text.replace('"print":"', '"print":"x')],
  ['LOCK_DAMAGED', (text) => text.replace('"point":0', '"point":99')],
  ['LOCK_TOO_NEW', (text) => text.replace('"format": 2', '"format": 99')],
])('%s leaves the lock file as it is', async (code, damage) => {
  const { run, out, rewrite } = await generated();
  rewrite('out/bist.lock.json', damage);
  const damaged = readFileSync(join(out, 'bist.lock.json'), 'utf8');
  expect(await errorsOf(run({ force: true }))).toMatchObject([{ code }]);
  expect(readIn(out, 'bist.lock.json')).toBe(damaged);
});

test('a lock file with no fingerprints, nets or efficiency keeps its decisions', async () => {
  const { run, report, rewrite } = await generated();
  const later = new Set(['print', 'efficiency']);
  const older = function (key, value) {
    return later.has(key) || (key === 'net' && this.kind === 'design') || (key === 'seed' && 'netlist' in this)
      ? undefined
      : value;
  };
  rewrite('out/bist.lock.json', (text) => JSON.stringify(JSON.parse(text), older));
  expect((await run({ frozen: true })).report).toEqual(report);
});
