// Runs a build's command line, and takes the CPU time of the whole process, its children included, from GNU time.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ownBuild = resolve(fileURLToPath(import.meta.url), '../..');

/**
 * Generates in a scratch folder, and gives what `inspect` makes of it. `inspect` gets the report, the CPU seconds, and a
 * function that times another command on the output. With `mostSeconds`, a `generate` that takes more gives undefined.
 */
export function withGenerated(build, description, inspect, { files = {}, mostSeconds = 'unlimited' } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'bistgen-bench-'));
  const timed = (words, limit = 'unlimited') => {
    const command = [process.execPath, join(resolve(build), 'dist/cli/main.js'), ...words, '--threads', '1'];
    const script = `ulimit -t ${limit}; exec /usr/bin/time -o cpu -f '%U %S' "$@"`;
    execFileSync('sh', ['-c', script, 'sh', ...command], { cwd: folder, stdio: 'pipe' });
    const [user, system] = readFileSync(join(folder, 'cpu'), 'utf8').split(' ').map(Number);
    return user + system;
  };
  try {
    for (const [name, text] of Object.entries({ ...files, 'bist.yaml': JSON.stringify(description) }))
      writeFileSync(join(folder, name), text);
    const seconds = timed(['generate', 'bist.yaml', '--out', 'out'], mostSeconds);
    const report = JSON.parse(readFileSync(join(folder, 'out/report.json'), 'utf8'));
    return inspect(report, seconds, (command, ...options) => timed([command, 'out', ...options]));
  } catch (error) {
    if (mostSeconds !== 'unlimited' && /signal (9|24)\b/.test(readFileSync(join(folder, 'cpu'), 'utf8')))
      return undefined;
    throw error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function printHeading(...titles) {
  printRow(...titles);
  printRow(...titles.map(() => '---'));
}

export const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export const geometricMean = (figures) =>
  Math.exp(figures.reduce((sum, figure) => sum + Math.log(figure), 0) / figures.length);
