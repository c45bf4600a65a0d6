import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadFamilies } from '../../bench/papers/families.mjs';
import { fillPage, judge, PAGE } from '../../bench/papers/page.mjs';
import { RESULTS, Results } from '../../bench/papers/results.mjs';
import { cellsOf, compare, labelOf, RESYNTHESISED, verdictOf } from '../../bench/papers/rows.mjs';
import { measureCells, measureRun } from '../../bench/papers/runner.mjs';
import { missing, scratchFolder } from '../support/environment.js';

const families = await loadFamilies();
const rows = families.flatMap((family) => family.rows);
const cells = rows.flatMap(cellsOf);
const recorded = new Results(RESULTS, cells);

test('the page is the one that the results make', () => {
  const page = readFileSync(PAGE, 'utf8');
  expect(fillPage(page, families, recorded)).toBe(page);
});

test('no row has got worse unnoticed, and each that loses gives its cause', () => {
  expect(cells.filter((cell) => recorded.hasWorsened(cell)).map(labelOf)).toEqual([]);
  const unexplained = rows.filter((row) => judge(row, recorded).verdict === 'lost' && !row.cause);
  expect(unexplained.map((row) => labelOf({ row, column: 'own' }))).toEqual([]);
});

test
  .skipIf(missing('data'))
  .each([
    'hybrid, Tsai 6, c2670, bistgen',
    "gradient, Cheng 1, timed, c2670, the paper's search",
    'cube-mapping, Chatterjee 2003, c1355, renamed copy',
    'scan-path, Wang 2003, netlist order, s5378, bistgen',
    "rp-syn, Touba 1999, Table I, in7, the paper's search",
  ])('%s gives its recorded figures', async (label) => {
  const { row, runs } = cells.find((cell) => labelOf(cell) === label);
  expect((await measureRun(row.family, runs[0])).figures).toEqual(recorded.entryOf(runs[0]).figures);
});

test('a win is better in one figure and worse in none', () => {
  const goal = [5, -99];
  const costs = [
    [4, -99],
    [5, -99],
    [4, -98],
    [5, Number.NaN],
  ];
  expect(costs.map((some) => compare(some, goal))).toEqual(['won', 'tied', 'lost', 'lost']);
});

test('a row is as good as the worse of the original and its copy, unless the paper resynthesised the circuit', () => {
  const [won, tied, lost] = ['won', 'tied', 'lost'].map((verdict) => ({ verdict }));
  expect(verdictOf({}, { own: won, copy: lost })).toBe('lost');
  expect(verdictOf({ netlist: { abc: 'combinational' } }, { own: tied, copy: won, abc: won })).toBe('tied');
  expect(verdictOf({ netlist: RESYNTHESISED }, { own: lost, copy: lost, abc: won })).toBe('won');
  expect(verdictOf({ netlist: RESYNTHESISED }, { own: lost, copy: lost, abc: {} })).toBeUndefined();
  expect(verdictOf({}, { own: lost, copy: {} })).toBe('lost');
  expect(verdictOf({}, { own: won, copy: {} })).toBeUndefined();
});

describe('the file of results', () => {
  const [cell] = cellsOf(rows.find(({ source, circuit }) => source === 'Tsai 6' && circuit === 'c2670'));
  const [run] = cell.runs;
  const taking = (points) => ({ figures: { points, efficiency: 100 } });
  const fresh = (some = [cell]) => new Results(join(scratchFolder(), 'results.jsonl'), some);

  test('holds a worse figure against a row until it is matched or accepted', () => {
    const results = fresh();
    const worsens = (measured) => {
      results.record(run, measured);
      return new Results(results.path, [cell]).hasWorsened(cell);
    };
    const steps = [taking(3), taking(2), taking(4), taking(3), taking(2), { failure: 'failed' }, taking(3)];
    expect(steps.map(worsens)).toEqual([false, false, true, true, false, true, true]);
    results.accept([cell]);
    expect(worsens(taking(3))).toBe(false);
    expect(results.outcomeOf(cell)).toMatchObject({ text: '3: 100.00', verdict: 'won' });
  });

  test('lists a run that fails or times out, goes on, and measures only those again', async () => {
    const netlist = join(scratchFolder(), 'and.bench');
    writeFileSync(netlist, 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n');
    const cellWith = (settings) => ({
      ...cell,
      runs: [{ circuit: 'c17', settings: { design: { netlist }, ...settings } }],
    });
    const some = [cellWith({ testPoints: { method: 'unheard-of' } }), cellWith({ test: { patterns: 64 } })];
    const results = fresh(some);
    const lines = [];
    const measure = () => measureCells(some, results, { jobs: 1, log: (line) => lines.push(line) });
    await measure();
    expect(some.map((one) => results.outcomeOf(one))).toMatchObject([
      { verdict: 'lost', text: expect.stringMatching(/^failed: [^/]*testPoints\.method/) },
      { verdict: 'won', text: '0: 100.00' },
    ]);
    await measure();
    expect(lines.map((line) => line.includes('failed'))).toEqual([true, false, true]);
    const [endless] = cellWith({ test: { patterns: 2 ** 30 } }).runs;
    expect(await measureRun('test-points', endless, { seconds: 1 })).toEqual({ failure: 'timed out after 1 s' });
  });
});
