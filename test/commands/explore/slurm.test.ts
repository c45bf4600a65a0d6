import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { explore } from '../../../src/commands/explore.js';
import { packageFile } from '../../../src/support/package-files.js';
import { missing, scratchFolder } from '../../support/environment.js';
import { errorsOf } from '../../support/project.js';
import { contentsOf, eventually, exploration, isRunning, seedId } from './project.js';

afterEach(() => void vi.unstubAllEnvs());

test('without Slurm it says so before it reads anything', async () => {
  vi.stubEnv('PATH', scratchFolder());
  expect(await errorsOf(explore('absent.yaml', { executor: 'slurm' }))).toMatchObject([{ code: 'SLURM_MISSING' }]);
});

describe.skipIf(missing('sbatch', '/usr/sbin/slurmctld', '/usr/sbin/munged'))('on a cluster on loopback', () => {
  let cluster: ChildProcess;
  let configuration: string;
  beforeAll(async () => {
    // It runs until its input closes, which it also does if the tests are killed.
    const script = [packageFile('scripts/local-slurm.mjs'), 'sh', '-c', 'echo "$SLURM_CONF"; cat'];
    const env = { ...process.env, MAX_ARRAY_SIZE: '2' };
    cluster = spawn(process.execPath, script, { env, stdio: ['pipe', 'pipe', 'inherit'] });
    configuration = (await createInterface(cluster.stdout)[Symbol.asyncIterator]().next()).value;
    if (!configuration) throw new Error('Slurm did not start');
  });
  beforeEach(() => void vi.stubEnv('SLURM_CONF', configuration));
  afterAll(async () => {
    cluster.stdin.end();
    if (cluster.exitCode === null) await once(cluster, 'exit');
  });

  const queue = (format = '%T') =>
    execFileSync('squeue', ['--noheader', '--array', '--states=PD,R', `--format=${format}`], { encoding: 'utf8' })
      .split('\n')
      .filter(Boolean)
      .sort();
  const submissions = (lines) => lines.filter((line) => line.startsWith('Submitted')).length;

  test('the results equal the local ones, over several arrays and with a job killed', async () => {
    const { root, out, run, order, waiting, starts } = exploration();
    const local = await run({ seeds: [1, 2, 3], out: join(root, 'local') });
    starts();
    order(seedId(2), 'wait');
    const notices = [];
    const options = { partition: 'main', time: '5', memory: '1G', sbatch: ['comment=a b'] };
    // This must not hide the jobs from the exploration.
    vi.stubEnv('SQUEUE_PARTITION', 'other');
    const running = run({ seeds: [1, 2, 3], executor: 'slurm', ...options, notice: (line) => notices.push(line) });
    const worker = await waiting(seedId(2));
    vi.stubEnv('SQUEUE_PARTITION', 'main');
    expect(queue('%P %l %m %k')).toContain('main 5:00 1G a b');
    vi.stubEnv('SQUEUE_PARTITION', 'other');
    process.kill(worker, 'SIGKILL');
    order(seedId(2));

    expect(await running).toEqual({ ...local, folder: out });
    expect(contentsOf(out)).toEqual(contentsOf(local.folder));
    expect([starts(), submissions(notices)]).toEqual([[1, 2, 2, 3].map(seedId), 3]);
  });

  test('a job that is killed every time is given up', async () => {
    const { run, order, starts } = exploration();
    order(seedId(1), 'die');
    const { candidates } = await run({ seeds: [1], executor: 'slurm', retries: 1 });
    expect(starts()).toEqual([1, 1].map(seedId));
    expect(candidates).toMatchObject([
      { errors: [{ code: 'CANDIDATE_LOST', message: expect.stringContaining('FAILED') }] },
    ]);
  });

  test('after kill -9 it takes over the array that is still there, less what is no longer wanted', async () => {
    const { run, start, order, waiting, starts } = exploration();
    order(seedId(1), 'wait');
    const { child, ended } = start('--executor', 'slurm', '--seeds', '1,2', '--jobs', '1');
    await waiting(seedId(1));
    child.kill('SIGKILL');
    await ended;
    expect(queue()).toEqual(['PENDING', 'RUNNING']);

    const notices = [];
    const running = run({ seeds: [1], executor: 'slurm', notice: (line) => notices.push(line) });
    await eventually(() => notices.length > 0);
    expect(queue()).toEqual(['RUNNING']);
    order(seedId(1));
    expect((await running).candidates).toMatchObject([{ status: 'done' }]);
    expect([starts(), submissions(notices)]).toEqual([[seedId(1)], 0]);
  });

  test('Ctrl-C cancels the array', async () => {
    const { start, order, waiting } = exploration();
    order(seedId(1), 'wait');
    const { child, ended } = start('--executor', 'slurm', '--seeds', '1,2', '--jobs', '1');
    const worker = await waiting(seedId(1));
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ signal: 'SIGINT', stderr: expect.stringContaining('Cancelled') });
    expect(queue()).toEqual([]);
    await eventually(() => !isRunning(worker));
  });

  test.each([
    [{ partition: 'absent' }, /Invalid partition/],
    // Which of the two reasons Slurm gives depends on how soon it is asked.
    [{ time: '9-0' }, /Partition(Config|TimeLimit)/],
  ])('%o is refused, and leaves nothing queued', async (options, cause) => {
    const errors = await errorsOf(exploration().run({ seeds: [1], executor: 'slurm', ...options }));
    expect(errors).toMatchObject([{ code: 'SLURM_REFUSED', message: expect.stringMatching(cause) }]);
    expect(queue()).toEqual([]);
  });

  test('a controller that does not answer is a clear error', async () => {
    const deaf = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(deaf, 'listening');
    const text = readFileSync(configuration, 'utf8')
      .replace(/(?<=SlurmctldPort=).*/, deaf.address().port)
      .replace(/\(127\..*\)/, '(127.0.0.1)');
    vi.stubEnv('SLURM_CONF', join(scratchFolder({ 'slurm.conf': `${text}MessageTimeout=1\n` }), 'slurm.conf'));
    const errors = await errorsOf(explore('absent.yaml', { executor: 'slurm' })).finally(() => deaf.close());
    expect(errors).toMatchObject([{ code: 'SLURM_UNREACHABLE' }]);
  });
});
