// The time of `init` and `generate` together, as whole processes, on the Tiny Tapeout designs and on ibex at 99.9%.
//   node bench/commands.mjs [NAME...] [--release OTHER_BUILD] [--jobs N] [--keep DIR]
// A NAME is any part of a design's name. ibex is measured by the clock, so it always runs alone.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { data, designOf, libertyOf } from './measure.mjs';
import { geometricMean, ownBuild, printHeading, printRow } from './whole-command.mjs';

const THREADS = '2';
/** The most of the release's time. */
const TARGET = { cpu: 1 / 3, wall: 1 / 2 };

const { values: asked, positionals } = parseArgs({
  allowPositionals: true,
  options: { release: { type: 'string' }, jobs: { type: 'string', default: '1' }, keep: { type: 'string' } },
});
const isAsked = ({ name }) => positionals.length === 0 || positionals.some((part) => name.includes(part));
const tapedOut = readdirSync(join(data, 'tiny-tapeout'))
  .map((file) => ({ name: file.replace(/\.v\.gz$/, ''), netlist: join(data, 'tiny-tapeout', file) }))
  .filter(isAsked);
const ibex = { name: 'sky130hd_ibex', netlist: designOf('sky130hd_ibex').netlist, efficiency: 99.9 };
const jobs = Number(asked.jobs);
if (!(Number.isInteger(jobs) && jobs > 0)) throw new Error('--jobs must be a whole number above 0');
if (tapedOut.length === 0 && !isAsked(ibex)) throw new Error(`no design's name holds ${positionals.join(' or ')}`);
const root = asked.keep ? resolve(asked.keep) : mkdtempSync(join(tmpdir(), 'bistgen-commands-'));

/** Seconds of one command, which leaves what it printed in `<command>.log`. */
async function timed(build, folder, ...words) {
  const times = join(folder, `${words[0]}.time`);
  const command = [process.execPath, resolve(build, 'dist/cli/main.js'), ...words];
  const child = spawn('time', ['-f', '%e %U %S', '-o', times, ...command], { cwd: folder });
  const printed = [];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => printed.push(chunk));
  await once(child, 'close');
  writeFileSync(join(folder, `${words[0]}.log`), Buffer.concat(printed));
  const [wall, user, system] = readFileSync(times, 'utf8').trim().split('\n').at(-1).split(' ').map(Number);
  return { wall, cpu: user + system };
}

/** Undefined if the build refuses the design. */
async function run(build, side, { name, netlist, efficiency }) {
  const folder = join(root, name, side);
  const [description, reportFile] = [join(folder, 'bist.yaml'), join(folder, 'out/report.json')];
  // A lock file of an earlier run would spare the search.
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const init = await timed(
    build,
    folder,
    'init',
    resolve(netlist),
    '--liberty',
    resolve(libertyOf('sky130hd')),
    '--out',
    description,
  );
  if (!existsSync(description)) return undefined;
  if (efficiency)
    writeFileSync(
      description,
      readFileSync(description, 'utf8').replace(/^test:\n/m, `$&  efficiency: ${efficiency}\n`),
    );
  const generate = await timed(build, folder, 'generate', description, '--out', 'out', '--threads', THREADS);
  if (!existsSync(reportFile)) return undefined;
  const { area, faults } = JSON.parse(readFileSync(reportFile, 'utf8'));
  const added = 100 * (area.after / area.before - 1);
  return { wall: init.wall + generate.wall, cpu: init.cpu + generate.cpu, added, efficiency: faults.efficiency };
}

async function compare(design, clock) {
  const own = await run(ownBuild, 'own', design);
  const other = asked.release && (await run(asked.release, 'release', design));
  const both = (show) => [own, ...(asked.release ? [other] : [])].map((result) => (result ? show(result) : 'refused'));
  const ratio = own && other ? own[clock] / other[clock] : undefined;
  printRow(
    design.name.replace(/^tt_um_/, ''),
    ...both((result) => result[clock].toFixed(1)),
    ...(asked.release ? [ratio?.toFixed(2) ?? ''] : []),
    ...both(({ added }) => added.toFixed(1)),
    ...both(({ efficiency }) => efficiency),
  );
  return { own, ratio };
}

function startTable(time) {
  const both = (heading) => [heading, ...(asked.release ? ['release'] : [])];
  printHeading(
    'design',
    ...both(time),
    ...(asked.release ? ['ratio'] : []),
    ...both('added, %'),
    ...both('efficiency, %'),
  );
}

function judge(what, ratio, most) {
  console.log(`${what} ${ratio.toFixed(3)} of the release's; the target is ${most.toFixed(3)}.`);
  if (ratio > most && positionals.length === 0) process.exitCode = 1;
}

try {
  if (tapedOut.length > 0) {
    startTable('CPU s');
    const [waiting, rows] = [[...tapedOut], []];
    const work = async () => {
      while (waiting.length > 0) rows.push(await compare(waiting.shift(), 'cpu'));
    };
    await Promise.all(Array.from({ length: jobs }, work));
    const built = rows.flatMap(({ own }) => own ?? []);
    const ratios = rows.flatMap(({ ratio }) => ratio ?? []);
    const mean = (key) => geometricMean(built.map((own) => own[key])).toFixed(1);
    if (built.length > 0)
      console.log(`\nIn geometric mean ${built.length} designs take ${mean('cpu')} s, and add ${mean('added')}%.`);
    if (ratios.length > 0)
      judge(`Over the ${ratios.length} that both builds accept, the CPU time is`, geometricMean(ratios), TARGET.cpu);
    console.log();
  }
  if (isAsked(ibex)) {
    startTable('wall s');
    const { ratio } = await compare(ibex, 'wall');
    if (ratio) judge(`\nAt ${ibex.efficiency}% on ${THREADS} threads, the wall time is`, ratio, TARGET.wall);
  }
} finally {
  if (!asked.keep) rmSync(root, { recursive: true, force: true });
}
