// Measures each paper's rows, keeps the figures in papers/results.jsonl, and makes docs/results/papers.md from them.
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { loadFamilies } from './papers/families.mjs';
import { writePage } from './papers/page.mjs';
import { RESULTS, Results } from './papers/results.mjs';
import { COLUMNS, cellsOf, labelOf } from './papers/rows.mjs';
import { measureCells } from './papers/runner.mjs';

const many = { type: 'string', multiple: true };
const { values: asked } = parseArgs({
  options: {
    method: many,
    circuit: many,
    source: many,
    column: many,
    jobs: { type: 'string', default: String(availableParallelism()) },
    results: { type: 'string' },
    missing: { type: 'boolean' },
    again: { type: 'boolean' },
    accept: { type: 'boolean' },
  },
});

const families = await loadFamilies();
const all = families.flatMap(({ rows }) => rows.flatMap(cellsOf));
const cells = all.filter(({ row, column }) =>
  Object.entries({ method: row.method, circuit: row.circuit, source: row.source, column }).every(
    ([key, value]) => asked[key]?.includes(value) ?? true,
  ),
);
if (cells.length === 0 || !/^[1-9]\d*$/.test(asked.jobs)) {
  console.error(
    `Name the rows as docs/results/papers.md does, a --column as one of ${Object.keys(COLUMNS).join(', ')}, and --jobs as a count.`,
  );
  process.exit(2);
}

const results = new Results(asked.results ?? RESULTS, all);
if (asked.accept) results.accept(cells);
else await measureCells(cells, results, { ...asked, jobs: Number(asked.jobs), log: console.log });
if (!asked.results) writePage(families, results);

const worse = cells.filter((cell) => results.hasWorsened(cell));
const failed = cells.filter((cell) => results.outcomeOf(cell).failure);
for (const cell of failed) console.error(`${labelOf(cell)}: ${results.outcomeOf(cell).text}`);
for (const cell of worse)
  console.error(
    `${labelOf(cell)} got worse: ${results.outcomeOf(cell).text}. It was ${results.earlierOutcomeOf(cell).text}.`,
  );
if (worse.length > 0) console.error('If that is intended, run this again with --accept.');
process.exitCode = Number(worse.length + failed.length > 0);
