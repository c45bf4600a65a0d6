// Runs `bistgen atpg` on the public circuits, each in a fresh process. Arguments choose circuits by name.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const data = process.env.BISTGEN_DATA ?? path('../../shared/data');
const bench = (name) => [`${data}/${{ b: 'itc99', c: 'iscas85', s: 'iscas89' }[name[0]]}/${name}.bench`];
const aes = [`${data}/netlists/nangate45_aes.v`, '--liberty', `${data}/liberty/nangate45_typ.lib.gz`];
const REPORT_MEMORY = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

const decided = ['s38417', 'b14', 'b17', 'b20'];
const compacted = ['c1908', 'c3540', 'c7552', 's5378', 's9234.1', 's13207.1', 's15850.1', 's38584.1', 's38417'];
const runs = [
  ...decided.map((name) => [name, [...bench(name), '--no-compact']]),
  ['nangate45_aes', [...aes, '--no-compact']],
  ...compacted.map((name) => [name, bench(name)]),
];
const chosen = process.argv.slice(2);

console.log(
  '| circuit | faults | redundant | undecided | patterns | seconds | MB |\n| --- | --- | --- | --- | --- | --- | --- |',
);
for (const [name, args] of runs.filter(([name]) => chosen.length === 0 || chosen.includes(name))) {
  const command = ['--import', REPORT_MEMORY, path('../dist/cli/main.js'), 'atpg', ...args, '--json'];
  const text = execFileSync(process.execPath, command, { encoding: 'utf8' });
  const { faults, undecided, patterns, seconds } = JSON.parse(text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1));
  const megabytes = Math.round(Number(text.trim().split('\n').at(-1)) / 1024);
  const cells = [name, faults.total, faults.redundant, undecided, patterns || '', seconds.toFixed(1), megabytes];
  console.log(`| ${cells.join(' | ')} |`);
}
