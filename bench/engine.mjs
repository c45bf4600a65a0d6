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
  const results = Array.from({ length: Number(runs) }, () => JSON.parse(execFileSync(process.execPath, args)));
  return results.sort((a, b) => a.simulationSeconds - b.simulationSeconds)[0];
}

function theirs(name) {
  const cwd = mkdtempSync(join(tmpdir(), 'bistgen-bench-'));
  // FSIM takes combinational circuits only.
  const view = readFileSync(fileOf(name), 'utf8').replace(
    /^(\S+)\s*=\s*DFF\((\S+)\)/gm,
    'INPUT($1)\nOUTPUT($1_d)\n$1_d = BUFF($2)',
  );
  writeFileSync(join(cwd, 'view.bench'), view);
  const text = execFileSync(resolve(fsim), ['-r', '32768', 'view.bench'], { cwd, encoding: 'utf8' });
  rmSync(cwd, { recursive: true });
  // Its timer assumes 60 ticks a second; Linux has 100.
  return Number(/fault simulation\s*:\s*([\d.]+)/i.exec(text)[1]) * 0.6;
}

console.log(fsim ? 'FSIM is run side by side.' : 'No --fsim PATH was given: comparing with the stated FSIM times.');
console.log(
  '| circuit | FSIM, s | bistgen, s | times faster | reading and set-up, s |\n| --- | --- | --- | --- | --- |',
);
let product = 1;
let last;
for (const [name, stated] of Object.entries(STATED)) {
  const reference = fsim ? theirs(name) : stated;
  last = ours(name, 1);
  const ratio = reference / last.simulationSeconds;
  product *= ratio;
  console.log(
    `| ${name} | ${reference.toFixed(2)} | ${last.simulationSeconds.toFixed(4)} | ${ratio.toFixed(1)} | ${last.setupSeconds.toFixed(2)} |`,
  );
}
console.log(`Geometric mean: ${(product ** (1 / Object.keys(STATED).length)).toFixed(1)} times.`);
const two = ours('b18_opt', 2);
const same = two.faults.detected === last.faults.detected;
console.log(
  `Two threads on b18_opt: ${(last.simulationSeconds / two.simulationSeconds).toFixed(2)} times one; same count: ${same}.`,
);
process.exitCode = same ? 0 : 1;
