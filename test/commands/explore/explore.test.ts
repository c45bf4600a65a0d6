import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explore } from '../../../src/commands/explore.js';
import { generate } from '../../../src/commands/generate.js';
import { csvFields } from '../../../src/output/report/faults-csv.js';
import { packageFile } from '../../../src/support/package-files.js';
import { missing, scratchFolder } from '../../support/environment.js';
import { linesOf, readIn } from '../../support/evidence-tools.js';
import { errorsOf } from '../../support/project.js';
import { TINY_LIBRARY } from '../../support/tiny-library.js';
import { contentsOf, eventually, exploration, isRunning, SETTINGS, seedId, startBistgen } from './project.js';

const codesOf = async (attempt) => (await errorsOf(attempt)).map(({ code }) => code);

test('each row is what generate makes of its description, and a refused candidate is listed', async () => {
  const { root, out, start } = exploration(`${SETTINGS}explore: { generators: [random, cube-mapping], seeds: [9] }`);
  const { status, stdout } = await start('--test-points', 'Hybrid', '--max-points', '2,3', '--seeds', '5').ended;
  const { candidates, best } = JSON.parse(readIn(out, 'explore.json'));
  expect(status).toBe(0);
  expect(candidates.map(({ id, status }) => `${id} ${status}`)).toEqual([
    'hybrid-2_random_64_s5 done',
    'hybrid-3_random_64_s5 done',
    'hybrid-2_cube-mapping_64_s5 failed',
    'hybrid-3_cube-mapping_64_s5 failed',
  ]);
  const [header, ...lines] = linesOf(out, 'explore.csv').map(csvFields);
  const csv = lines.map((line) => Object.fromEntries(header.map((name, column) => [name, line[column]])));
  for (const [index, row] of candidates.slice(0, 2).entries()) {
    const { report } = await generate(join(out, row.description), { out: join(root, row.id), threads: 1 });
    const { signature, cycles, patterns, faults, area, testPoints } = report;
    expect(row).toMatchObject({ signature, cycles, patterns, faults, area, points: testPoints.total });
    expect(row.area.added).toBeCloseTo(area.after - area.before);
    expect(csv[index]).toMatchObject({ signature, cycles: `${cycles}`, efficiency: `${faults.efficiency}` });
    expect(stdout).toMatch(new RegExp(`^\\* ${row.id} .* ${faults.efficiency.toFixed(4)}%$`, 'm'));
  }
  expect(stdout).toContain(join(out, `candidates/${best}.yaml`));

  const { description, errors } = candidates[2];
  expect(errors).toMatchObject([{ code: 'APPLY_CONFLICT', file: description }]);
  expect(linesOf(out, description)[errors[0].line - 1]).toBe('  method: cube-mapping');
  expect(csv[2].error).toContain('APPLY_CONFLICT');
  expect(stdout).toMatch(/^! hybrid-2_cube-mapping_64_s5 +APPLY_CONFLICT/m);
});

test.skipIf(missing('/proc'))('after kill -9 it runs only what is unfinished, and gives the same bytes', async () => {
  const { root, out, run, start, order, waiting, starts } = exploration(`${SETTINGS}explore: { seeds: [1, 2, 3] }`);
  const whole = await run({ out: join(root, 'whole'), threads: 2 });
  starts();
  order(seedId(3), 'wait while writing');
  const { child } = start();
  const worker = await waiting(seedId(3));
  child.kill('SIGKILL');
  await eventually(() => !isRunning(worker));
  order(seedId(3));
  starts();
  // A power cut can also leave a finished file short.
  const work = join(out, '.bistgen-explore');
  const { signature } = whole.candidates.find(({ seed }) => seed === 2);
  const torn = readdirSync(work).find((name) => readIn(work, name).includes(signature));
  writeFileSync(join(work, torn), readIn(work, torn).slice(0, -20));

  expect(await run()).toEqual({ ...whole, folder: out });
  expect(starts()).toEqual([seedId(2), seedId(3)]);
  expect(contentsOf(out)).toEqual(contentsOf(whole.folder));
});

test('a result is made again when something that it rests on changes, and only then', async () => {
  const files = {
    'bist.yaml': `design: { netlist: top.v, liberty: tiny.lib }\nscan: { placement: top.def }\n${SETTINGS}`,
    'top.v': 'module top(input a, input b, output y); nand g(y, a, b); endmodule\n',
    'top.def':
      'VERSION 5.8 ;\nDESIGN top ;\nCOMPONENTS 1 ;\n- g NAND2 + PLACED ( 0 0 ) N ;\nEND COMPONENTS\nEND DESIGN\n',
    'tiny.lib': TINY_LIBRARY,
  };
  const { root, config, out, run, order, starts } = exploration('', files);
  expect((await run({ seeds: [1] })).candidates).toMatchObject([{ status: 'done' }]);
  // From here on it is enough to see a worker start.
  order(seedId(1), 'die');
  const reruns = async (file, edit) => {
    starts();
    writeFileSync(join(root, file), edit(files[file]));
    await run({ seeds: [1], retries: 0 });
    writeFileSync(join(root, file), files[file]);
    return starts().length > 0;
  };
  expect(await reruns('top.v', (text) => text.replace('nand', 'nor '))).toBe(true);
  expect(await reruns('tiny.lib', (text) => text.replace(/area *: */, '$&1'))).toBe(true);
  expect(await reruns('top.def', (text) => text.replace('( 0', '( 5'))).toBe(true);
  expect(await reruns('bist.yaml', (text) => `${text}controller: { access: jtag }`)).toBe(true);
  expect(await reruns('bist.yaml', (text) => `# A note.\nseed: 7\nexplore: { patterns: [64] }\n${text}`)).toBe(false);
  expect(await reruns('top.v', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`)).toBe(false);

  const newer = scratchFolder({ 'package.json': '{ "type": "module", "version": "99.0.0" }' });
  for (const folder of ['dist', 'templates']) cpSync(packageFile(folder), join(newer, folder), { recursive: true });
  symlinkSync(packageFile('node_modules'), join(newer, 'node_modules'));
  const args = ['explore', config, '--out', out, '--seeds', '1', '--retries', '0', '--json'];
  const { status, stdout } = await startBistgen(newer, ...args).ended;
  expect(starts()).toEqual([seedId(1)]);
  expect([status, JSON.parse(stdout).shortfall]).toEqual([1, 'Every candidate failed.']);
});

test('a netlist that changes during the run gives no result', async () => {
  const { run, netlist } = exploration();
  const { candidates } = await run({
    seeds: [1],
    progress: (_, done) => done === 0 && writeFileSync(netlist, `${readFileSync(netlist)}// edited\n`),
  });
  expect(candidates).toMatchObject([{ status: 'failed', errors: [{ code: 'INPUT_CHANGED' }] }]);
});

test('a crash is retried a bounded number of times, and costs only its own candidate', async () => {
  const { out, run, order, starts } = exploration(SETTINGS.replace('64', '64, efficiency: 100'));
  for (const [seed, what] of ['die', 'throw', 'die once'].entries()) order(seedId(seed), what);
  const { candidates, shortfall } = await run({ seeds: [0, 1, 2], threads: 2 });
  expect(starts()).toEqual([0, 0, 0, 1, 1, 1, 2, 2].map(seedId));
  expect(candidates).toMatchObject([
    { seed: 2, status: 'done', targetMet: false },
    { seed: 0, errors: [{ code: 'CANDIDATE_LOST', message: expect.stringContaining('SIGKILL') }] },
    { seed: 1, errors: [{ code: 'CANDIDATE_LOST', message: expect.stringContaining('allocation failed') }] },
  ]);
  expect(readIn(out, candidates[2].errors[0].file)).toContain('RangeError');
  expect(shortfall).toContain('No candidate reaches the target of 100%');

  await run({ seeds: [0, 1, 2], retries: 0 });
  expect(starts()).toEqual([0, 1].map(seedId));
});

test.skipIf(missing('/proc'))('an abort stops the workers', async () => {
  const { run, order, waiting, starts } = exploration();
  order(seedId(1), 'wait');
  const stop = new AbortController();
  const running = run({ seeds: [1, 2], signal: stop.signal });
  const worker = await waiting(seedId(1));
  stop.abort(new Error('enough'));
  await expect(running).rejects.toThrow('enough');
  expect([isRunning(worker), starts()]).toEqual([false, [seedId(1)]]);
});

test('it keeps off files that it did not write, and says so before any work', async () => {
  const files = { 'taken/explore.csv': 'mine', 'locked/bist.lock.json': '{}', 'linked/notes.txt': 'mine' };
  const { root, config, out, run, order, starts } = exploration(`${SETTINGS}explore: { seeds: [1] }`, files);
  symlinkSync(join(root, 'taken'), join(root, 'linked/.bistgen-explore'));
  for (const folder of ['taken', 'locked', 'linked'])
    expect(await codesOf(run({ out: join(root, folder) }))).toEqual(['OUTPUT_CLASH']);
  expect([starts(), contentsOf(root)]).toMatchObject([[], files]);

  order(seedId(1), 'die');
  mkdirSync(join(out, 'candidates'), { recursive: true });
  writeFileSync(join(out, 'candidates/mine.yaml'), 'mine');
  await run({ retries: 0 });
  const written = join(out, `candidates/${seedId(1)}.yaml`);
  expect(await codesOf(explore(written, { out }))).toEqual(['OUTPUT_CLASH']);
  expect(await codesOf(generate(config, { out, threads: 1 }))).toEqual(['OUTPUT_CLASH']);
  writeFileSync(written, 'edited');
  expect(await codesOf(run({ seeds: [2] }))).toEqual(['OUTPUT_EDITED']);
  order(seedId(2), 'die');
  await run({ seeds: [2], retries: 0, force: true });
  expect(readdirSync(join(out, 'candidates'))).toEqual(['mine.yaml', `${seedId(2)}.yaml`]);
});

test.each([
  [{ testPoints: ['hybird'] }, 'USAGE'],
  [{ patterns: [0] }, 'USAGE'],
  [{ seeds: [] }, 'USAGE'],
  [{ jobs: 0 }, 'USAGE'],
  [{ partition: 'batch' }, 'USAGE'],
  [{ executor: 'slurm', sbatch: ['wra=true'] }, 'USAGE'],
  [{ executor: 'slurm', sbatch: ['-p batch'] }, 'USAGE'],
  [{ seeds: [...Array(101).keys()], maxPoints: [...Array(100).keys()] }, 'TOO_MANY_CANDIDATES'],
  [{}, 'FILE_MISSING'],
])('bad input %# is one error, and writes nothing', async (options, code) => {
  const root = scratchFolder({ 'bist.yaml': 'design: { netlist: absent.v }' });
  expect(await codesOf(explore(join(root, 'bist.yaml'), { ...options, out: join(root, 'out') }))).toEqual([code]);
  expect(readdirSync(root)).toEqual(['bist.yaml']);
});
