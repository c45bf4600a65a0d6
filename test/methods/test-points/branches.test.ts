import { expect, test } from 'vitest';
import { readIn } from '../../support/evidence-tools.js';
import { project } from '../../support/project.js';
import { ONLY_ON_X, OPPOSED } from './small-design.js';

async function pinsFedUnder(settings) {
  const testPoints = JSON.stringify({ ...ONLY_ON_X, ...settings });
  const { run, out } = project(OPPOSED, `test: { patterns: 512 }\ntestPoints: ${testPoints}`, 'design.bench');
  await run();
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
