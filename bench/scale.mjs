// Runs the command line on designs of 100,000 and 1,000,000 gates, and measures it.
// docs/results/scale.md has the figures, and docs/contributing/benchmarks.md the options.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { libertyOf } from './measure.mjs';
import { connectCopies, FORMATS, USUAL_MIX } from './scale-design.mjs';
import { printRow } from './whole-command.mjs';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const TARGET = { gates: 1e6, shareOfRelease: 0.5, gigabytes: 3, growth: 11 };
const GATES_PER_POINT = 1000;
const VERIFIED_PATTERNS = 8;

const text = (fallback) => ({ type: 'string', default: fallback });
const { values: options } = parseArgs({
  options: {
    gates: text('100000,1000000'),
    circuits: text(USUAL_MIX.join()),
    format: text('bench'),
    method: text('auto'),
    steps: text('generate,verify'),
    simulator: text('bundled'),
    threads: text('2'),
    keep: { type: 'string' },
    release: { type: 'string' },
  },
});

/** By name: the arguments. `plain` has no test points, and `again` finds the lock file of `generate`. */
const STEPS = {
  init: (design) => ['init', design.netlist, ...(design.liberty ?? []).flatMap((file) => ['--liberty', file])],
  check: () => ['check', 'bist.yaml'],
  plain: () => ['generate', 'plain.yaml', '--out', 'plain', '--fresh'],
  generate: () => ['generate', 'bist.yaml', '--out', 'out', '--fresh'],
  again: () => ['generate', 'bist.yaml', '--out', 'out', '--check'],
  verify: () => ['verify', 'out', '--patterns', `${VERIFIED_PATTERNS}`, '--simulator', options.simulator],
};

function writeProject(folder, size) {
  const connected = connectCopies(options.circuits.split(','), size);
  const isBench = options.format === 'bench';
  const design = isBench ? { netlist: 'chip.bench' } : { netlist: 'chip.v', liberty: [libertyOf('nangate45')] };
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, design.netlist), FORMATS[options.format](connected));
  const describe = (file, testPoints) =>
    writeFileSync(join(folder, file), JSON.stringify({ design, effort: 'low', test: { patterns: 32000 }, testPoints }));
  describe('bist.yaml', { method: options.method, max: Math.round(size / GATES_PER_POINT) });
  describe('plain.yaml', { method: 'none' });
  return { design, gates: connected.gates };
}

/** GNU time also counts the programs that the command starts. */
function measure(folder, args, cli = CLI) {
  const command = ['-o', 'time.txt', '-f', '%e %U %S %M', process.execPath, cli, ...args, '--threads', options.threads];
  const { status, error } = spawnSync('time', command, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  if (status !== 0) throw new Error(`bistgen ${args.join(' ')}: ${error?.message ?? `exit status ${status}`}`);
  const [seconds, user, system, kibibytes] = readFileSync(join(folder, 'time.txt'), 'utf8').split(' ').map(Number);
  return { seconds, cpu: user + system, gigabytes: (kibibytes * 1024) / 1e9 };
}

function resultIn(folder) {
  const { testPoints, faults, undetected } = JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'));
  const undecided = undetected.byReason.find(({ reason }) => reason === 'undecided')?.faults ?? 0;
  return [testPoints.total, faults.total, undecided, faults.efficiency];
}

const root = options.keep ?? mkdtempSync(join(tmpdir(), 'bistgen-scale-'));
const generated = new Map();
const released = new Map();
try {
  printRow('gates', 'step', 'seconds', 'CPU seconds', 'GB', 'load', 'points', 'faults', 'undecided', 'efficiency, %');
  for (const size of options.gates.split(',').map(Number)) {
    const folder = join(root, `${options.format}-${size}`);
    const { design, gates } = writeProject(folder, size);
    const run = (step, args, cli) => {
      const figures = measure(folder, args, cli);
      const { seconds, cpu, gigabytes } = figures;
      const result = args.includes('--fresh') ? resultIn(join(folder, args[3])) : [];
      printRow(
        gates,
        step,
        seconds.toFixed(1),
        cpu.toFixed(1),
        gigabytes.toFixed(2),
        loadavg()[0].toFixed(1),
        ...result,
      );
      return figures;
    };
    for (const step of options.steps.split(',')) {
      const figures = run(step, STEPS[step](design));
      if (step === 'generate') generated.set(size, figures);
    }
    if (options.release && size === TARGET.gates) {
      const cli = resolve(options.release, 'dist/cli/main.js');
      released.set(size, run('generate, release', STEPS.generate().with(3, 'released'), cli));
    }
  }
} finally {
  if (!options.keep) rmSync(root, { recursive: true, force: true });
}

const [small, large] = [generated.get(TARGET.gates / 10), generated.get(TARGET.gates)];
if (small && large) {
  const [time, cpu, memory] = ['seconds', 'cpu', 'gigabytes'].map((key) => large[key] / small[key]);
  const share = large.seconds / released.get(TARGET.gates)?.seconds;
  console.log(
    `\nTen times the gates: ${time.toFixed(1)} times the time, ${cpu.toFixed(1)} the CPU time, ${memory.toFixed(1)} the memory.`,
  );
  if (options.release) console.log(`A million gates take ${share.toFixed(2)} of the release's time.`);
  const missed = [
    share > TARGET.shareOfRelease && `${TARGET.shareOfRelease} of the release's time`,
    large.gigabytes > TARGET.gigabytes && `${TARGET.gigabytes} GB`,
    time > TARGET.growth && `${TARGET.growth} times`,
  ].filter(Boolean);
  if (missed.length > 0) console.log(`Missed: ${missed.join(', ')}.`);
  process.exitCode = missed.length > 0 ? 1 : 0;
}
