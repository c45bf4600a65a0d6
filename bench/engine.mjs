// Times 32,768 random patterns with fault dropping, in fresh processes. `--fsim PATH` runs FSIM side by side.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const data = process.env.BISTGEN_DATA ?? path('../../shared/data');
const { fsim, runs } = parseArgs({
  options: { fsim: { type: 'string' }, runs: { type: 'string', default: '3' } },
}).values;
const STATED = { s38417: 0.21, s38584: 0.15, b14: 0.34, b17: 4.8, b18_opt: 24.3 };
const fileOf = (name) => join(data, name.startsWith('b') ? 'itc99' : 'iscas89', `${name}.bench`);

/** Runs a program once, and gives its output and the seconds from its start to its exit. */
function timed(program, args, cwd) {
  const start = performance.now();
  const text = execFileSync(program, args, { cwd, encoding: 'utf8' });
  return { text, whole: (performance.now() - start) / 1000 };
}

/** The least of each figure over the runs. */
function best(measure) {
  const results = Array.from({ length: Number(runs) }, measure);
  return Object.fromEntries(Object.keys(results[0]).map((key) => [key, Math.min(...results.map((one) => one[key]))]));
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
  return best(() => {
    const { text, whole } = timed(process.execPath, args);
    const { simulationSeconds, faults } = JSON.parse(text);
    return { whole, simulation: simulationSeconds, detected: faults.detected };
  });
}

function theirs(name) {
  const cwd = mkdtempSync(join(tmpdir(), 'bistgen-bench-'));
  // FSIM takes combinational circuits only.
  const view = readFileSync(fileOf(name), 'utf8').replace(
    /^(\S+)\s*=\s*DFF\((\S+)\)/gm,
    'INPUT($1)\nOUTPUT($1_d)\n$1_d = BUFF($2)',
  );
  writeFileSync(join(cwd, 'view.bench'), view);
  const result = best(() => {
    const { text, whole } = timed(resolve(fsim), ['-r', '32768', 'view.bench'], cwd);
    // Its timer assumes 60 ticks a second; Linux has 100.
    return { whole, simulation: Number(/fault simulation\s*:\s*([\d.]+)/i.exec(text)[1]) * 0.6 };
  });
  rmSync(cwd, { recursive: true });
  return result;
}

const rows = Object.entries(STATED).map(([name, simulation]) => ({
  name,
  reference: fsim ? theirs(name) : { simulation },
  own: ours(name, 1),
}));

function printTable(title, part, digits) {
  console.log(`\n${title}\n\n| circuit | FSIM, s | bistgen, s | times as fast |\n| --- | --- | --- | --- |`);
  let product = 1;
  for (const { name, reference, own } of rows) {
    const ratio = reference[part] / own[part];
    product *= ratio;
    console.log(`| ${name} | ${reference[part].toFixed(2)} | ${own[part].toFixed(digits)} | ${ratio.toFixed(2)} |`);
  }
  console.log(`Geometric mean: ${(product ** (1 / rows.length)).toFixed(2)} times.`);
}

if (fsim) printTable('The whole command:', 'whole', 2);
else console.log('No --fsim PATH was given: comparing only the simulation, with the stated FSIM times.');
printTable('The simulation alone:', 'simulation', 4);
const [one, two] = [rows.at(-1).own, ours('b18_opt', 2)];
const same = two.detected === one.detected;
console.log(`Two threads on b18_opt: ${(one.simulation / two.simulation).toFixed(2)} times one; same count: ${same}.`);
process.exitCode = same ? 0 : 1;
