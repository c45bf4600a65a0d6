// Runs `bistgen atpg` on the public circuits, each in a fresh process on one thread.
//   node bench/atpg.mjs [NAME...] [--release OTHER_BUILD]
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { designOf } from './measure.mjs';
import { ownBuild, printHeading, printRow } from './whole-command.mjs';

const REPORT_USAGE = 'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';
const DECIDED = ['s38417', 'b14', 'b17', 'b20', 'nangate45_aes', 'sky130hd_ibex'];
const COMPACTED = ['c1908', 'c3540', 'c7552', 's5378', 's9234.1', 's13207.1', 's15850.1', 's38584.1', 's38417'];

const { values, positionals } = parseArgs({ allowPositionals: true, options: { release: { type: 'string' } } });

function run(build, name, options) {
  const { netlist, liberty = [] } = designOf(name);
  const words = [
    'atpg',
    netlist,
    ...liberty.flatMap((file) => ['--liberty', file]),
    ...options,
    '--threads',
    '1',
    '--json',
  ];
  const command = ['--import', REPORT_USAGE, join(build, 'dist/cli/main.js'), ...words];
  const lines = execFileSync(process.execPath, command, { encoding: 'utf8', stdio: 'pipe' }).trim().split('\n');
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(lines.pop());
  const seconds = ((userCPUTime + systemCPUTime) / 1e6).toFixed(1);
  return { ...JSON.parse(lines.join('\n')), seconds, megabytes: Math.round(maxRSS / 1024) };
}

printHeading(
  'circuit',
  'faults',
  'redundant',
  'undecided',
  'patterns',
  'seconds',
  'MB',
  ...(values.release ? ['seconds, release'] : []),
);
for (const [name, ...options] of [
  ...DECIDED.map((name) => [name, '--no-compact']),
  ...COMPACTED.map((name) => [name]),
]) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  const { faults, undecided, patterns, seconds, megabytes } = run(ownBuild, name, options);
  const beside = values.release ? [run(values.release, name, options).seconds] : [];
  printRow(name, faults.total, faults.redundant, undecided, patterns || '', seconds, megabytes, ...beside);
}
