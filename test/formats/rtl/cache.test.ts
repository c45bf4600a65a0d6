import { copyFileSync, readdirSync, readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { check } from '../../../src/commands/check.js';
import { generate } from '../../../src/commands/generate.js';
import { init } from '../../../src/commands/init.js';
import { remembered } from '../../../src/support/yosys/cache.js';
import { askProcess } from '../../../src/support/yosys/keeper.js';
import { scratchFolder } from '../../support/environment.js';

vi.mock('../../../src/support/yosys/keeper.js', { spy: true });
afterEach(() => vi.unstubAllEnvs());

function ownCache(files = {}) {
  const folder = scratchFolder(files);
  vi.stubEnv('BISTGEN_CACHE', folder);
  return folder;
}

const ask = (input, text, use = 'read-write', isRepeatable = true) =>
  remembered([input], use, () => ({ text, isRepeatable }));

test('init, check and generate synthesise once', async () => {
  ownCache();
  const folder = scratchFolder({
    'a.v': 'module m(input c, a, output reg y); always @(posedge c) y <= y + a; endmodule',
  });
  const out = join(folder, 'bist.yaml');
  await init(join(folder, 'a.v'), { out });
  writeFileSync(out, readFileSync(out, 'utf8').replace('32000', '16').replace('effort: normal', 'effort: low'));
  await check(out);
  await generate(out, { out: join(folder, 'out'), threads: 1, check: true });
  expect(askProcess).toHaveBeenCalledOnce();
});

test('gives an entry only for the same inputs, and only if it is whole', () => {
  const folder = ownCache();
  ask('one', 'first');
  const [entry] = readdirSync(folder).map((name) => join(folder, name));
  expect([ask('one', 'new'), ask('two', 'second')]).toEqual(['first', 'second']);
  const other = readdirSync(folder).find((name) => !entry.endsWith(name));
  copyFileSync(join(folder, other), entry);
  expect(ask('one', 'third')).toBe('third');
  truncateSync(entry, 30);
  expect([ask('one', 'fourth'), ask('one', 'new')]).toEqual(['fourth', 'fourth']);
});

test('keeps nothing if it is read-only, if the result may not come again, or if it cannot write', () => {
  const folder = ownCache({ file: 'x' });
  ask('one', 'text', 'read-only');
  ask('one', 'text', 'read-write', false);
  vi.stubEnv('BISTGEN_CACHE', join(folder, 'file'));
  expect([ask('one', 'text'), readdirSync(folder)]).toEqual(['text', ['file']]);
});

test('removes its own oldest entries when it is full, and nothing else', () => {
  const [old, foreign] = [`${'0'.repeat(64)}.bistgen-synthesis`, 'notes.bistgen-synthesis'];
  const folder = ownCache({ [old]: '', [foreign]: '' });
  for (const name of [old, foreign]) {
    truncateSync(join(folder, name), 2 ** 28);
    utimesSync(join(folder, name), 1, 1);
  }
  ask('one', 'text');
  expect([readdirSync(folder).includes(old), readdirSync(folder).includes(foreign), ask('one', 'new')]).toEqual([
    false,
    true,
    'text',
  ]);
});
