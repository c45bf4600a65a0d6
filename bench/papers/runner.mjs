// Measures runs, each in a process of its own, so that one that fails leaves the others alone.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { keyOf } from './results.mjs';
import { labelOf } from './rows.mjs';

const LIMITS = { seconds: 300, megabytes: 2048 };
const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

function buildDigest() {
  const hash = createHash('sha256');
  for (const folder of [pathOf('../../dist'), pathOf('../../templates')]) {
    const files = readdirSync(folder, { recursive: true }).filter((file) => /\.(js|wasm|hbs)$/.test(file));
    for (const file of files.sort()) hash.update(readFileSync(join(folder, file)));
  }
  return hash.digest('hex').slice(0, 12);
}

/** Gives `figures`, `seconds` and `megabytes`, or a `failure`. The limit is on CPU time, so a busy machine does not trip it. */
export async function measureRun(family, run, limits = LIMITS) {
  const folder = mkdtempSync(join(tmpdir(), 'bistgen-bench-'));
  const command = [process.execPath, pathOf('run.mjs'), family, JSON.stringify(run), folder];
  const limited = ['-c', `ulimit -c 0; ulimit -S -t ${limits.seconds}; exec "$@"`, 'sh', ...command];
  const [error, printed] = await new Promise((resolve) => execFile('sh', limited, (...ended) => resolve(ended)));
  rmSync(folder, { recursive: true, force: true });
  if (error?.signal === 'SIGXCPU') return { failure: `timed out after ${limits.seconds} s` };
  if (error) return { failure: `failed: ${error.signal ?? `exit code ${error.code}`}` };
  const measured = JSON.parse(printed);
  return measured.megabytes > limits.megabytes ? { failure: `failed: took ${measured.megabytes} MB` } : measured;
}

/**
 * Measures the runs of these cells that this build has not measured yet; with `missing`, those that no build has; with
 * `again`, all. A run that failed counts as not measured.
 */
export async function measureCells(cells, results, { jobs, missing, again, log }) {
  const build = buildDigest();
  const isDone = (entry) => !again && entry?.figures && (missing || entry.build === build);
  const waiting = new Map();
  for (const cell of cells)
    for (const run of cell.runs)
      if (!waiting.has(keyOf(run)) && !isDone(results.entryOf(run))) waiting.set(keyOf(run), { cell, run });
  const queue = [...waiting.values()];
  const work = async () => {
    while (queue.length > 0) {
      const { cell, run } = queue.shift();
      const measured = await measureRun(cell.row.family, run);
      results.record(run, { build, ...measured });
      const { verdict, text } = results.outcomeOf(cell);
      const isWhole = cell.runs.every((other) => results.entryOf(other));
      if (isWhole)
        log(
          `${labelOf(cell)}: ${verdict ? `${verdict}, ` : ''}${text} (${measured.seconds ?? '-'} s; ${queue.length} runs to go)`,
        );
    }
  };
  await Promise.all(Array.from({ length: jobs }, work));
}
