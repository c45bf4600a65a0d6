import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packageFile } from '../../src/support/package-files.js';

const DATA = process.env.BISTGEN_DATA ?? packageFile('../shared/data');

export const dataFile = (relative) => join(DATA, relative);

function isPresent(need) {
  if (need === 'data') return existsSync(DATA);
  return need.startsWith('/') ? existsSync(need) : spawnSync('which', [need]).status === 0;
}

/** For `test.skipIf`: is the public data ('data'), a program or a path absent? In CI nothing may be. */
export function missing(...needs) {
  const absent = needs.filter((need) => !isPresent(need));
  if (absent.length > 0 && process.env.CI) throw new Error(`CI may not skip tests, but lacks ${absent.join(', ')}`);
  return absent.length > 0;
}

/** A folder holding the given files, removed when the test ends. */
export function scratchFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'bistgen-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
