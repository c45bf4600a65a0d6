import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { recoverOutput, writeOutput } from '../../src/output/output-folder.js';
import { packageFile } from '../../src/support/package-files.js';
import { scratchFolder } from '../support/environment.js';

/** Once `changesLeft` runs out, no change reaches the disk any more, as after a kill. */
const disk = vi.hoisted(() => ({ changesLeft: Number.POSITIVE_INFINITY }));

vi.mock('node:fs', async (original) => {
  const real = await original();
  const mortal = ['mkdirSync', 'renameSync', 'rmSync', 'rmdirSync', 'writeFileSync'].map((name) => [
    name,
    (...args) => {
      if (disk.changesLeft-- <= 0) throw new Error('killed');
      return real[name](...args);
    },
  ]);
  return { ...real, ...Object.fromEntries(mortal) };
});

const MANIFEST = '.bistgen-files.json';
const OLD = { 'rtl/a.v': 'old a', 'gone/b.v': 'old b', 'report.json': 'old report' };
const NEW = { 'rtl/a.v': 'new a', 'tb/c.v': 'new c', 'report.json': 'new report' };
const write = (folder, files) => writeOutput(folder, new Map(Object.entries(files)));

function contents(folder) {
  const paths = fs.readdirSync(folder, { recursive: true });
  const files = paths.filter((path) => path !== MANIFEST && fs.lstatSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, fs.readFileSync(join(folder, path), 'utf8')]));
}

test("removes its own stale files and keeps the user's", () => {
  const folder = scratchFolder({ 'rtl/mine.v': 'mine' });
  write(folder, OLD);
  write(folder, NEW);
  expect(contents(folder)).toEqual({ ...NEW, 'rtl/mine.v': 'mine' });
  expect(fs.readdirSync(folder).sort()).toEqual([MANIFEST, 'report.json', 'rtl', 'tb']);
});

test('a clash changes nothing', () => {
  const folder = scratchFolder({ 'tb/c.v': 'mine' });
  write(folder, OLD);
  expect(() => write(folder, NEW)).toThrow(/c\.v: error OUTPUT_CLASH/);
  expect(contents(folder)).toEqual({ ...OLD, 'tb/c.v': 'mine' });
});

test('a copy made without the manifest can be written again', () => {
  const folder = scratchFolder(OLD);
  write(folder, OLD);
  write(folder, NEW);
  expect(contents(folder)).toEqual(NEW);
});

test('never writes or deletes through a link', () => {
  const [folder, elsewhere] = [scratchFolder(), scratchFolder({ 'b.v': 'mine' })];
  write(folder, OLD);
  fs.rmSync(join(folder, 'gone'), { recursive: true });
  fs.symlinkSync(elsewhere, join(folder, 'gone'));
  expect(() => write(folder, OLD)).toThrow('OUTPUT_CLASH');
  write(folder, NEW);
  expect(contents(elsewhere)).toEqual({ 'b.v': 'mine' });
});

test.each(['{"files":["../mine"]}', '{"files":7}', 'null', '{'])('refuses the manifest %s', (text) => {
  const folder = scratchFolder({ mine: 'mine', [`out/${MANIFEST}`]: text });
  expect(() => write(join(folder, 'out'), NEW)).toThrow('OUTPUT_MANIFEST');
  expect(contents(folder).mine).toBe('mine');
});

test.each(['file', 'file/below'])('explains that %s cannot be a folder', (path) => {
  expect(() => write(join(scratchFolder({ file: 'x' }), path), NEW)).toThrow('OUTPUT_UNWRITABLE');
});

test('leaves the stage of a running process alone', () => {
  const folder = scratchFolder({ '.bistgen-stage/.bistgen-owner': String(process.ppid) });
  expect(() => write(folder, NEW)).toThrow('OUTPUT_BUSY');
});

test('a kill at any step leaves the old output or the new one', () => {
  const outcomes = new Set();
  for (let steps = 0, killed = true; killed; steps++) {
    const folder = scratchFolder();
    write(folder, OLD);
    disk.changesLeft = steps;
    try {
      write(folder, NEW);
      killed = false;
    } catch (error) {
      expect(error.message).toBe('killed');
    }
    disk.changesLeft = Number.POSITIVE_INFINITY;
    recoverOutput(folder);
    expect([OLD, NEW]).toContainEqual(contents(folder));
    if (killed) outcomes.add(contents(folder)['report.json']);
  }
  expect([...outcomes]).toEqual(['old report', 'new report']);
});

test.each(['SIGINT', 'SIGTERM'])('%s during a write takes effect after it', (signal) => {
  const folder = scratchFolder();
  const script = `
    const { writeOutput } = await import(process.argv[1]);
    const files = new Map([['a', '1'], ['b', '2']]);
    files[Symbol.iterator] = function* () {
      yield* files.entries();
      if (process.listenerCount('${signal}') > 0) process.kill(process.pid, '${signal}');
    };
    writeOutput(process.argv[2], files);`;
  const args = ['--input-type=module', '-e', script, packageFile('dist/output/output-folder.js'), folder];
  expect(spawnSync(process.execPath, args).signal).toBe(signal);
  expect(contents(folder)).toEqual({ a: '1', b: '2' });
});
