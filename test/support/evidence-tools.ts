import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Runs a program to its end and gives all that it printed; throws that text if it fails. */
export function run(folder, program, ...args) {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(`${program} failed: ${error ?? `${stdout}${stderr}`.slice(-4000)}`);
  return stdout + stderr;
}

export function yosys(folder, script) {
  writeFileSync(join(folder, 'script.ys'), script);
  return run(folder, 'yosys', '-q', 'script.ys');
}

export const readIn = (folder, file) => readFileSync(join(folder, file), 'utf8');

export const linesOf = (folder, file) => readIn(folder, file).split('\n').filter(Boolean);

export const escaped = (name) => `\\${name} `;

export const rangeOf = ({ range }) => (range ? `[${range.left}:${range.right}] ` : '');
