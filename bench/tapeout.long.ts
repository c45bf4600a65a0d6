// Regeneration after a late change, and diagnosis.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { diagnose, generate } from '../src/index.js';
import { Random } from '../src/support/random.js';
import { editBench, renameBench } from '../test/support/edit-bench.js';
import { scratchFolder } from '../test/support/environment.js';
import { readFaults } from '../test/support/evidence-faults.js';
import { linesOf } from '../test/support/evidence-tools.js';
import { readFailingChips } from '../test/support/failing-chips.js';
import { designOf } from './measure.mjs';

/** Ten NAND gates become NOR gates, and two get a new flip-flop before an input. */
function editVerilog(text) {
  const random = new Random(1);
  const gates = [...text.matchAll(/NAND2_X1 (\w+) \(\s*\.A1\(([^)]*)\)/g)];
  let edited = text;
  for (let edit = 0; edit < 12; edit++) {
    const [[whole, name, input]] = gates.splice(random.below(gates.length), 1);
    const late = `wire late${edit}; DFF_X1 late${edit}_ff (.CK(clk), .D(${input}), .Q(late${edit})); NAND2_X1 ${name} (.A1(late${edit})`;
    edited = edited.replace(whole, () => (edit < 10 ? whole.replace('NAND2', 'NOR2') : late));
  }
  return edited;
}

/** Deals out the numbers of the nets and instances that synthesis named. */
function renameVerilog(text) {
  const random = new Random(1);
  const pool = [...new Set(text.match(/\b_\d+_\b/g))];
  const names = new Map([...pool].map((name) => [name, pool.splice(random.below(pool.length), 1)[0]]));
  return text.replace(/\b_\d+_\b/g, (name) => names.get(name));
}

const verilogLines = (folder) =>
  linesOf(folder, 'rtl.f').flatMap((file) => linesOf(folder, file).map((line) => `${file} ${line}`));

test.each([
  ['s38417', (text) => editBench(text, 10, 2), (text) => renameBench(text).text],
  ['nangate45_aes', editVerilog, renameVerilog],
])('regeneration of %s', async (circuit, edit, rename) => {
  const { netlist, liberty } = designOf(circuit);
  const [original, file] = [readFileSync(netlist, 'utf8'), netlist.split('/').at(-1)];
  const folder = scratchFolder({ 'bist.yaml': JSON.stringify({ design: { netlist: file, liberty } }) });
  const run = async (text, out, options = {}) => {
    writeFileSync(join(folder, file), text);
    const started = process.cpuUsage();
    const result = await generate(join(folder, 'bist.yaml'), { out: join(folder, out), threads: 1, ...options });
    return {
      ...result,
      seconds: process.cpuUsage(started).user / 1e6,
      lines: options.check || verilogLines(result.folder),
    };
  };
  const first = await run(original, 'out');
  expect((await run(original, 'out', { check: true })).stale).toEqual([]);
  const renamed = (await run(rename(original), 'out', { check: true })).changes.points;
  const [again, fresh] = [await run(edit(original), 'out'), await run(edit(original), 'fresh')];
  const old = new Set(first.lines);
  console.log(circuit, {
    points: first.report.testPoints.total,
    foundAfterRenaming: renamed.kept + renamed.moved.length,
    keptAfterEdit: again.changes.points.kept,
    flipFlopsMoved: again.changes.flipFlops.moved.length,
    linesChanged: `${((100 * again.lines.filter((line) => !old.has(line)).length) / again.lines.length).toFixed(2)}%`,
    efficiency: [again, fresh].map(({ report }) => report.faults.efficiency),
    seconds: [again.seconds, fresh.seconds],
  });
});

test('diagnosis of 100 faults in s5378', async () => {
  const folder = scratchFolder({
    'bist.yaml': JSON.stringify({ design: designOf('s5378'), test: { patterns: 1024 } }),
  });
  const out = join(folder, 'out');
  await generate(join(folder, 'bist.yaml'), { out, threads: 1 });
  const random = new Random(1);
  const detected = readFaults(out).filter((row) => row.detected && !row.site.endsWith('/port'));
  const faults = Array.from({ length: 100 }, () => detected.splice(random.below(detected.length), 1)[0]);
  const counts = Array.from({ length: 11 }, (_, power) => 2 ** power);
  const chips = readFailingChips(out, faults, counts);
  const started = process.cpuUsage();
  const tally = { rankedFirst: 0, listedInFirstFive: 0, mostTied: 0 };
  for (const [index, { site, value }] of faults.entries()) {
    writeFileSync(join(out, 'chip.txt'), chips[index]);
    const { candidates } = await diagnose(out, { signatures: join(out, 'chip.txt'), threads: 1 });
    const place = candidates.findIndex((candidate) => candidate.site === site && candidate.fault === `sa${value}`);
    tally.rankedFirst += Number(candidates[place]?.rank === 1 && candidates[place].exact);
    tally.listedInFirstFive += Number(place >= 0 && place < 5);
    tally.mostTied = Math.max(tally.mostTied, candidates.filter(({ rank }) => rank === 1).length);
  }
  console.log({ ...tally, secondsEach: process.cpuUsage(started).user / 1e8 });
  expect(tally.rankedFirst).toBeGreaterThanOrEqual(95);
});
