// Prints each paper's figures beside ours. Every file in papers/ exports one family of methods:
//   { title, columns, figure(result, row), rows: [{ method, source, circuit, paper, runs }] }
// `runs` has, for some of the columns, the sections of a description; `figure` words what `measure` gives for one.
// A family may add `inspect`, which `measure` calls on the output folder.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { measure } from './measure.mjs';

const { values: asked } = parseArgs({
  options: {
    method: { type: 'string', multiple: true },
    circuit: { type: 'string', multiple: true },
    source: { type: 'string', multiple: true },
    write: { type: 'boolean' },
  },
});
const isAsked = (row) => ['method', 'circuit', 'source'].every((key) => asked[key]?.includes(row[key]) ?? true);
const line = (cells) => `| ${cells.join(' | ')} |`;
const keyOf = ({ method, source, circuit, paper }) => line([method, source, circuit, paper]);
const headOf = ({ columns }) => {
  const names = ['method', 'source', 'circuit', 'paper', ...columns, 'CPU s', 'MB'];
  return [line(names), line(names.map(() => '---'))];
};

function run({ columns, figure, inspect }, row) {
  const results = columns.map((column) => row.runs[column] && measure(row.circuit, row.runs[column], inspect));
  const most = (key) => Math.max(...results.map((result) => result?.[key] ?? 0)).toFixed(0);
  const cells = [...results.map((result) => (result ? figure(result, row) : '')), most('seconds'), most('megabytes')];
  return keyOf(row) + line(cells).slice(1);
}

/** Renews one row of the table that follows the family's title in the manual. */
function record(family, measured) {
  const page = new URL('../docs/results/papers.md', import.meta.url);
  // The formatter pads the cells of a table.
  const lines = readFileSync(page, 'utf8').replace(/ +\|/g, ' |').split('\n');
  const title = lines.indexOf(`## ${family.title}`);
  // Stops at the next heading, so that a section with no table cannot take over another's.
  const start = lines.findIndex((text, at) => at > title && /^[|#]/.test(text));
  if (title < 0 || lines[start] !== headOf(family)[0])
    throw new Error(`docs/results/papers.md needs "## ${family.title}" and then:\n${headOf(family).join('\n')}`);
  const end = lines.findIndex((text, at) => at > start && !text.startsWith('|'));
  const known = [measured, ...lines.slice(start, end)];
  const rows = family.rows.flatMap((row) => known.find((text) => text.startsWith(keyOf(row))) ?? []);
  writeFileSync(page, lines.toSpliced(start, end - start, ...headOf(family), ...rows).join('\n'));
}

for (const file of readdirSync(new URL('papers', import.meta.url)).sort()) {
  const { default: family } = await import(`./papers/${file}`);
  const rows = family.rows.filter(isAsked);
  if (rows.length > 0) console.log([`\n## ${family.title}\n`, ...headOf(family)].join('\n'));
  for (const row of rows) {
    const measured = run(family, row);
    console.log(measured);
    if (asked.write) record(family, measured);
  }
}
