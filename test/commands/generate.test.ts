import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { percent } from '../../src/design/faults/counts.js';
import { project } from '../support/project.js';

const names = Array.from({ length: 24 }, (_, bit) => `i${bit}`);
const RESISTANT = `${names.map((name) => `INPUT(${name})\nq${name} = DFF(${name})`).join('\n')}
OUTPUT(y)
low = AND(${names.slice(0, 12).map((name) => `q${name}`)})
high = AND(${names.slice(12).map((name) => `q${name}`)})
y = AND(low, high)
`;
const resistant = (settings) => project(RESISTANT, settings, 'wide.bench');
const read = (folder, file) => readFileSync(join(folder, file), 'utf8');
const lockOf = (out) => JSON.parse(read(out, 'bist.lock.json'));
const designCells = ({ chains }) => chains.map((chain) => chain.filter(({ kind }) => kind === 'design'));

test('test points raise coverage over the same list of faults', async () => {
  const plain = (await resistant('testPoints: { method: none }').run()).report.faults;
  const helped = (await resistant('testPoints: { max: 4 }').run()).report.faults;
  expect(helped.total).toBe(plain.total);
  expect(helped.detected).toBeGreaterThan(plain.detected);
});

test('an observation point does not vouch for the faults behind it', async () => {
  const { run, out } = resistant('testPoints: { max: 4 }');
  await run();
  const lock = { ...lockOf(out), points: ['low', 'high'].map((net) => ({ kind: 'observe', net })) };
  writeFileSync(join(out, 'bist.lock.json'), JSON.stringify(lock));
  expect((await run()).report.testPoints).toMatchObject({ control: 0, observe: 2 });
  // `low` stuck at 0 is now seen, but its equivalent `y` stuck at 0 still needs all 24 bits high.
  expect(read(out, 'faults.csv')).toContain('\ny,y,sa0,undetected,\n');
});

test('gives the same bytes afresh, from its lock file and on two threads', async () => {
  const { run, out } = resistant('test: { patterns: 3000 }');
  const snapshot = () => ['bist.lock.json', 'faults.csv', 'report.json', 'rtl/wide.v'].map((file) => read(out, file));
  await run();
  const first = snapshot();
  for (const options of [{}, { fresh: true, threads: 2 }]) {
    await run(options);
    expect(snapshot()).toEqual(first);
  }
});

test('a changed setting redoes only what it governs', async () => {
  const { run, out, folder } = resistant('test: { patterns: 500 }\nscan: { chains: 3 }');
  await run();
  const before = lockOf(out);
  writeFileSync(join(folder, 'bist.yaml'), read(folder, 'bist.yaml').replace('chains: 3', 'chains: 5'));
  await run();
  expect(lockOf(out).chains).toHaveLength(5);
  expect(lockOf(out).points).toEqual(before.points);
});

test('a new flip-flop leaves the others where they were', async () => {
  const { run, out, folder } = resistant('test: { patterns: 500 }');
  await run();
  const before = designCells(lockOf(out));
  writeFileSync(join(folder, 'wide.bench'), `extra = DFF(y)\n${RESISTANT}`);
  expect((await run()).report.scan.scanned).toBe(25);
  expect(designCells(lockOf(out)).map((chain) => chain.filter((cell) => cell.instance !== 'extra_ff'))).toEqual(before);
});

test('a missed target still writes the result, and says why', async () => {
  const { run, out } = resistant('test: { patterns: 64, efficiency: 100 }\ntestPoints: { max: 0 }');
  expect(await run()).toMatchObject({ targetMet: false, shortfall: expect.stringContaining('testPoints.max') });
  expect(JSON.parse(read(out, 'report.json')).faults.undetected).toBeGreaterThan(0);
});

test('names stay text in faults.csv', async () => {
  const { run, out } = project(
    'module top(input \\=1+1 , output \\a,"b ); xor g(\\a,"b , \\=1+1 , \\=1+1 ); endmodule',
  );
  await run();
  expect(read(out, 'faults.csv')).toContain("\n'=1+1,'=1+1,sa0,");
  expect(read(out, 'faults.csv')).toContain('\n"a,""b","a,""b",sa1,detected,1\n');
});

test('percentages never round up to 100', () => {
  expect(percent(99_999_999, 100_000_000)).toBe(99.9999);
});
