import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { run } from '../../src/cli/run.js';
import { scratchFolder } from '../support/environment.js';
import { SMALL_BENCH } from '../support/small-bench.js';

async function bistgen(...args) {
  const seen = { stdout: '', stderr: '' };
  const stream = (name) => ({ write: (text) => (seen[name] += text) });
  const status = await run(args, { stdout: stream('stdout'), stderr: stream('stderr') });
  return { status, ...seen };
}

function project(settings = 'test: { patterns: 64 }') {
  const folder = scratchFolder({ 'a.bench': SMALL_BENCH, 'a.yaml': `design: { netlist: a.bench }\n${settings}\n` });
  return { netlist: join(folder, 'a.bench'), config: join(folder, 'a.yaml'), out: join(folder, 'out') };
}

test.each(['', 'init', 'generate', 'explore', 'verify', 'faultsim'])('%s --help shows examples', async (command) => {
  const { status, stdout } = await bistgen(...(command ? [command] : []), '--help');
  expect(status).toBe(0);
  expect(stdout).toMatch(new RegExp(`Examples:\\s+bistgen ${command}`));
});

test.each([
  ['', 'No command'],
  ['genrate a.yaml', 'generate'],
  ['generate', 'Not enough'],
  ['generate a.yaml --frsh', 'frsh'],
  ['generate a.yaml --out', 'out'],
  ['generate a.yaml --out a --out b', 'more than once'],
  ['generate a.yaml --threads 0', '--threads'],
  ['explore a.yaml --seeds 4-1', '--seeds'],
  ['explore a.yaml --patterns 32,000', 'commas'],
  ['explore a.yaml --executor pbs', 'slurm'],
  ['verify out --patterns 1.5', '--patterns'],
  ['verify out --simulator other', 'icarus'],
  ['faultsim a.bench', '--random'],
  ['faultsim a.bench --random 1 --faults bridging', 'stuck-at'],
])('"%s" is a usage error, in one JSON document', async (line, hint) => {
  const { status, stdout, stderr } = await bistgen('--json', ...line.split(' ').filter(Boolean));
  expect(status).toBe(2);
  expect(JSON.parse(stdout).errors).toMatchObject([{ code: 'USAGE' }]);
  expect(stderr).toContain(hint);
});

test('bad input has a place, no stack trace and no control characters', async () => {
  const { config } = project('"se\\ed": 1');
  const { status, stdout, stderr } = await bistgen('generate', config);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(`${config}:2:1: error UNKNOWN_KEY: unknown key`);
  expect(stderr).not.toContain('\x1b');
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('a fault in bistgen does not look like bad input', async () => {
  vi.doMock('../../src/commands/init.js', () => ({ init: () => Promise.reject(new TypeError('broken')) }));
  const { status, stdout, stderr } = await bistgen('init', 'a.v', '--json');
  vi.doUnmock('../../src/commands/init.js');
  expect(status).toBe(70);
  expect(JSON.parse(stdout).errors).toMatchObject([{ code: 'INTERNAL' }]);
  expect(stderr).toContain('TypeError: broken');
});

test('init prints the description', async () => {
  expect((await bistgen('init', project().netlist)).stdout).toMatch(/^ {2}netlist: .*a\.bench$/m);
});

test('faultsim gives a table or JSON', async () => {
  const args = ['faultsim', project().netlist, '--random', '100', '--threads', '1'];
  const { faults, patterns } = JSON.parse((await bistgen(...args, '--json')).stdout);
  expect(patterns).toBe(100);
  expect((await bistgen(...args)).stdout).toContain(`${faults.coverage}%`);
});

test('generate --verify gives the report and the verdict, and verify fails on changed hardware', async () => {
  const { config, out } = project();
  const { status, stdout } = await bistgen('generate', config, '--out', out, '--verify', '--json');
  const report = JSON.parse(readFileSync(join(out, 'report.json'), 'utf8'));
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ ...report, folder: out, warnings: [], verify: { passed: true } });

  const design = join(out, 'rtl/a.v');
  writeFileSync(design, readFileSync(design, 'utf8').replace(/\bnand\b/, 'nor'));
  expect(await bistgen('verify', out)).toMatchObject({ status: 1, stdout: expect.stringContaining('FAIL') });
});

test('a missed target exits with 1 and still writes the result', async () => {
  const { config, out } = project('test: { patterns: 1, efficiency: 100 }\ntestPoints: { method: none }');
  const { status, stderr } = await bistgen('generate', config, '--out', out);
  expect(status).toBe(1);
  expect(stderr).toContain('short of 100%');
  expect(existsSync(join(out, 'report.json'))).toBe(true);
});
