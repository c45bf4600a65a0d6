import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readIn } from '../../support/evidence-tools.js';
import { project } from '../../support/project.js';
import { ONLY_ON_X, OPPOSED } from './small-design.js';

async function pinsFedUnder(settings) {
  const testPoints = JSON.stringify({ ...ONLY_ON_X, ...settings });
  const { run, out } = project(OPPOSED, `test: { patterns: 512 }\ntestPoints: ${testPoints}`, 'design.bench');
  await run();
  await run({ frozen: true });
  return JSON.parse(readIn(out, 'bist.lock.json')).points.flatMap(({ pins = [] }) => pins);
}

test.each([
  { method: 'hybrid' },
  { method: 'hybrid', search: 'paper' },
  { method: 'gradient', search: 'paper' },
  { method: 'accelerated', search: 'paper' },
  { method: 'npat', search: 'paper' },
  { method: 'compact-atpg', search: 'paper', cost: 1 },
])('%j feeds one of two branches that want opposite values', async (settings) => {
  expect(await pinsFedUnder(settings)).toEqual([expect.stringMatching(/^[yz]/)]);
});

test.each([
  { method: 'hybrid', branches: false },
  { method: 'npat', search: 'paper', prune: true },
])('%j keeps to whole nets', async (settings) => {
  expect(await pinsFedUnder(settings)).toEqual([]);
});

test('a phased point on a branch stays on it when its gate gets another name', async () => {
  const settings = `test: { patterns: 512 }\ntestPoints: { method: multi-phase, max: 1 }`;
  const { run, out, folder } = project(OPPOSED, settings, 'design.bench');
  await run();
  const lock = JSON.parse(readIn(out, 'bist.lock.json'));
  const points = [{ kind: 'or', net: 'x', pins: ['y_g/in1'], phases: '0110' }];
  writeFileSync(join(out, 'bist.lock.json'), JSON.stringify({ ...lock, points }));
  const { report } = await run();
  const renamed = readIn(folder, 'design.bench').replace(/^(y|z) = (.*)/gm, '$1_new = $2\n$1 = BUFF($1_new)');
  writeFileSync(join(folder, 'design.bench'), renamed);
  expect((await run()).report.signature).toBe(report.signature);
  expect(JSON.parse(readIn(out, 'bist.lock.json')).points).toMatchObject([{ pins: ['y_new_g/in1'], phases: '0110' }]);
});
