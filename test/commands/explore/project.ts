import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { explore } from '../../../src/commands/explore.js';
import { packageFile } from '../../../src/support/package-files.js';
import { scratchFolder } from '../../support/environment.js';

/** Trouble for a shell, for sbatch's file patterns, for YAML and for HTML. */
export const ODD = `it's 100%j \\ "$HOME" #: <b>é`;

export const SETTINGS = 'test: { patterns: 64 }\ntestPoints: { method: none }\neffort: low\n';

export const seedId = (seed) => `none_random_64_s${seed}`;

export const eventually = (check) => vi.waitUntil(check, { timeout: 120_000, interval: 200 });

/** A project whose workers log their starts and take orders: see worker-hook.cjs. */
export function exploration(settings = SETTINGS, files = {}) {
  const root = scratchFolder({
    [`${ODD}/filter.v`]: readFileSync(packageFile('configs/packet_filter.v')),
    'bist.yaml': `design: { netlist: ${JSON.stringify(`${ODD}/filter.v`)} }\n${settings}`,
    ...files,
  });
  const orders = scratchFolder({ starts: '' });
  vi.stubEnv('BISTGEN_TEST_ORDERS', orders);
  vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(packageFile('test/commands/explore/worker-hook.cjs'))}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const [config, out] = [join(root, 'bist.yaml'), join(root, `out ${ODD}`)];
  return {
    root,
    config,
    out,
    netlist: join(root, ODD, 'filter.v'),
    run: (options = {}) => explore(config, { out, threads: 1, ...options }),
    start: (...args) => startBistgen(packageFile(''), 'explore', config, '--out', out, '--threads', '1', ...args),
    order: (id, order) => (order ? writeFileSync(join(orders, id), order) : rmSync(join(orders, id))),
    /** The process id of a worker that was ordered to wait, once it does. */
    waiting: (id) =>
      eventually(() => existsSync(join(orders, `${id}.pid`)) && Number(readFileSync(join(orders, `${id}.pid`)))),
    /** The candidates started since the last call. */
    starts() {
      const ids = readFileSync(join(orders, 'starts'), 'utf8').split('\n').filter(Boolean);
      writeFileSync(join(orders, 'starts'), '');
      return ids.sort();
    },
  };
}

export function startBistgen(packageRoot, ...args) {
  const child = spawn(process.execPath, [join(packageRoot, 'dist/cli/main.js'), ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const seen = { stdout: '', stderr: '' };
  for (const name of Object.keys(seen)) child[name].on('data', (text) => (seen[name] += text));
  return { child, seen, ended: once(child, 'close').then(([status, signal]) => ({ status, signal, ...seen })) };
}

export function contentsOf(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), 'utf8')]));
}

/** A process that nobody has reaped yet is not running. */
export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
