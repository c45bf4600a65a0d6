// All that the self-test adds to real designs, as `init` describes them, mapped to their own libraries.
//   node bench/area.mjs [NAME...] [--beside OTHER_BUILD] [--results FILE]
// `--beside` names the folder of another build of bistgen. Runs that the results file already holds are not repeated.
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { cellAreas, recountArea } from './emitted-area.mjs';
import { data, designOf, libertyOf } from './measure.mjs';
import { geometricMean, printRow } from './whole-command.mjs';

const OTHERS = ['sky130hd_spm', 'nangate45_gcd', 'nangate45_aes', 'sky130hd_ibex'];
const tapedOut = readdirSync(join(data, 'tiny-tapeout')).map((file) => file.replace(/\.v\.gz$/, ''));

const { values: asked, positionals } = parseArgs({
  allowPositionals: true,
  options: { beside: { type: 'string' }, results: { type: 'string' } },
});
const names = positionals.length > 0 ? positionals : [...tapedOut, ...OTHERS];
const ownBuild = resolve(fileURLToPath(import.meta.url), '../..');

const filesOf = (name) =>
  tapedOut.includes(name)
    ? { netlist: join(data, 'tiny-tapeout', `${name}.v.gz`), liberty: [libertyOf('sky130hd')] }
    : designOf(name);

function run(build, name) {
  const { netlist, liberty } = filesOf(name);
  const folder = mkdtempSync(join(tmpdir(), 'bistgen-area-'));
  const [description, out] = [join(folder, 'bist.yaml'), join(folder, 'out')];
  const bistgen = (...words) =>
    execFileSync(process.execPath, [join(build, 'dist/cli/main.js'), ...words], { stdio: 'pipe', maxBuffer: 2 ** 28 });
  try {
    bistgen('init', netlist, '--liberty', liberty[0], '--out', description);
    appendFileSync(description, 'output: { gateLevel: true }\n');
    const started = performance.now();
    bistgen('generate', description, '--out', out, '--threads', '1');
    const seconds = (performance.now() - started) / 1000;
    const { name: top, top: wrapper, ...report } = JSON.parse(readFileSync(join(out, 'report.json'), 'utf8'));
    const { before, after } = recountArea(netlist, top, out, wrapper, cellAreas(liberty[0]));
    const { area, faults, delay, cycles } = report;
    const growth = 100 * (delay.after / delay.before - 1);
    const added = (100 * (after - before)) / before;
    return { build, name, before, added, parts: area.parts, efficiency: faults.efficiency, growth, cycles, seconds };
  } catch (error) {
    const [, refusal] = / error (\w+):/.exec(error.stderr ?? '') ?? [];
    if (!refusal) throw error;
    return { build, name, refusal };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const stored = asked.results && existsSync(asked.results) ? readFileSync(asked.results, 'utf8').split('\n') : [];
const known = stored.filter(Boolean).map((line) => JSON.parse(line));

function resultOf(build, name) {
  const earlier = known.find((result) => result.build === build && result.name === name);
  const result = earlier ?? run(build, name);
  if (!earlier && asked.results) appendFileSync(asked.results, `${JSON.stringify(result)}\n`);
  return result;
}

const share =
  (...wanted) =>
  ({ parts }) =>
    ((100 * wanted.reduce((sum, part) => sum + parts[part], 0)) / parts.design).toFixed(1);

/** The heading, the figure, and whether the other build's stands behind it in brackets. */
const COLUMNS = [
  ['design', ({ name }) => name.replace(/^tt_um_/, '')],
  ['µm²', ({ before }) => before.toFixed(0)],
  ['added %', ({ added }) => added.toFixed(1), true],
  ['scan', share('scan', 'repairs')],
  ['points', share('testPoints')],
  ['ports', share('boundary')],
  ['PRPG', share('generator')],
  ['MISR', share('signature')],
  ['controller', share('controller')],
  ['efficiency %', ({ efficiency }) => efficiency, true],
  ['path +%', ({ growth }) => growth.toFixed(1), true],
  ['cycles', ({ cycles }) => cycles.toLocaleString('en'), true],
  ['seconds', ({ seconds }) => seconds.toFixed(0), true],
];

printRow(...COLUMNS.map(([heading]) => heading));
printRow(...COLUMNS.map(() => '---'));
const refused = [];
const rows = names.flatMap((name) => {
  const [own, other] = [resultOf(ownBuild, name), asked.beside && resultOf(resolve(asked.beside), name)];
  const refusal = own.refusal ?? other?.refusal;
  if (refusal) {
    refused.push(`${name} (${refusal})`);
    return [];
  }
  printRow(...COLUMNS.map(([, of, isCompared]) => (other && isCompared ? `${of(own)} (${of(other)})` : of(own))));
  return { own, other };
});

if (refused.length > 0) console.log(`\nRefused as they stand: ${refused.join(', ')}.`);

function median(figures) {
  const sorted = figures.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const counted = rows.filter(({ own }) => tapedOut.includes(own.name));
if (counted.length > 0) {
  const figure = (average, key) => {
    const of = (side) => `${average(counted.map((row) => row[side][key])).toFixed(1)}%`;
    return asked.beside ? `${of('own')} (${of('other')})` : of('own');
  };
  console.log(
    `\nOver ${counted.length} Tiny Tapeout designs the added area is ${figure(geometricMean, 'added')} in geometric mean`,
    `and ${figure(median, 'added')} in the median. The critical path grows by ${figure(median, 'growth')} in the median.`,
  );
  if (asked.beside) {
    const ratio = geometricMean(counted.map(({ own, other }) => own.added / other.added));
    const loss = Math.max(0, ...counted.map(({ own, other }) => other.efficiency - own.efficiency));
    console.log(
      `That is ${ratio.toFixed(3)} of the other build's area, and no design loses more than ${loss.toFixed(3)} of efficiency.`,
    );
  }
}
