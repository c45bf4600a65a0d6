// Times 32,768 random patterns with fault dropping, in fresh processes. `--fsim PATH` runs FSIM side by side.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { printRow } from './whole-command.mjs';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const data = process.env.BISTGEN_DATA ?? path('../../shared/data');
const { fsim, runs } = parseArgs({
  options: { fsim: { type: 'string' }, runs: { type: 'string', default: '3' } },
}).values;
/** By circuit: the most that the whole command may take, in times of FSIM. */
const WHOLE_LIMITS = { s38417: 1.5, s38584: undefined, b14: 1.5, b17: 0.1, b18_opt: 0.1 };
const LEAST_GAIN = { kernel: 25, twoThreads: 1.7 };
const fileOf = (name) => join(data, name.startsWith('b') ? 'itc99' : 'iscas89', `${name}.bench`);

/** Runs a program once, and gives its output and the seconds from its start to its exit. */
function timed(program, args, cwd) {
  const start = performance.now();
  const text = execFileSync(program, args, { cwd, encoding: 'utf8' });
  return { text, whole: (performance.now() - start) / 1000 };
}

/** Takes turns at the measures, so that all meet the same load, and gives the least of each figure. */
function best(...measures) {
  const rounds = Array.from({ length: Number(runs) }, () => measures.map((measure) => measure()));
  return rounds[0].map((first, at) =>
    Object.fromEntries(Object.keys(first).map((key) => [key, Math.min(...rounds.map((round) => round[at][key]))])),
  );
}

function ours(name, threads) {
  const args = [
    path('../dist/cli/main.js'),
    'faultsim',
    fileOf(name),
    '--random',
    '32768',
    '--threads',
    `${threads}`,
    '--json',
  ];
  const { text, whole } = timed(process.execPath, args);
  const { simulationSeconds, faults } = JSON.parse(text);
  return { whole, simulation: simulationSeconds, detected: faults.detected };
}

function theirs(name) {
  const cwd = mkdtempSync(join(tmpdir(), 'bistgen-bench-'));
  // FSIM takes combinational circuits only.
  const view = readFileSync(fileOf(name), 'utf8').replace(
    /^(\S+)\s*=\s*DFF\((\S+)\)/gm,
    'INPUT($1)\nOUTPUT($1_d)\n$1_d = BUFF($2)',
  );
  writeFileSync(join(cwd, 'view.bench'), view);
  const { text, whole } = timed(resolve(fsim), ['-r', '32768', 'view.bench'], cwd);
  rmSync(cwd, { recursive: true });
  // Its timer assumes 60 ticks a second; Linux has 100.
  return { whole, simulation: Number(/fault simulation\s*:\s*([\d.]+)/i.exec(text)[1]) * 0.6 };
}

const missed = [];
const beside = (...cells) => (fsim ? cells : []);
const heads = [
  'circuit',
  'command, s',
  ...beside('FSIM, s', 'share of FSIM'),
  'kernel, s',
  ...beside("FSIM's kernel, s", 'times as fast'),
];
printRow(...heads);
printRow(...heads.map(() => '---'));
for (const [name, limit] of Object.entries(WHOLE_LIMITS)) {
  const [own, peer = own] = best(() => ours(name, 1), ...beside(() => theirs(name)));
  const [share, gain] = [own.whole / peer.whole, peer.simulation / own.simulation];
  printRow(
    name,
    own.whole.toFixed(2),
    ...beside(peer.whole.toFixed(2), share.toFixed(3)),
    own.simulation.toFixed(4),
    ...beside(peer.simulation.toFixed(2), gain.toFixed(1)),
  );
  if (fsim && share > limit) missed.push(`the command on ${name}`);
  if (fsim && gain < LEAST_GAIN.kernel) missed.push(`the kernel on ${name}`);
}

const [one, two] = best(
  () => ours('b18_opt', 1),
  () => ours('b18_opt', 2),
);
const [kernelGain, wholeGain] = ['simulation', 'whole'].map((part) => one[part] / two[part]);
console.log(
  `\nTwo threads on b18_opt: the kernel ${kernelGain.toFixed(2)} and the command ${wholeGain.toFixed(2)} times one.`,
);
if (kernelGain < LEAST_GAIN.twoThreads) missed.push('two threads');
if (two.detected !== one.detected) missed.push('the same count on two threads');
if (missed.length > 0) console.log(`Missed: ${missed.join(', ')}.`);
process.exitCode = missed.length > 0 ? 1 : 0;
