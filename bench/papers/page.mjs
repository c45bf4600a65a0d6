// Fills the marked parts of docs/results/papers.md. The text between them is written by hand and holds no results.
import { readFileSync, writeFileSync } from 'node:fs';
import { groupBy } from '../../dist/support/collections.js';
import { COLUMNS, cellsOf, VERDICTS, verdictOf } from './rows.mjs';

export const PAGE = new URL('../../docs/results/papers.md', import.meta.url);
const BEST_FIRST = VERDICTS.toReversed();

function table(head, rows) {
  const cells = [head, ...rows].map((row) => row.map((cell) => String(cell).replaceAll('|', '\\|')));
  const widths = head.map((_, at) => Math.max(3, ...cells.map((row) => row[at].length)));
  const line = (row) => `| ${row.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`;
  return [cells[0], widths.map((width) => '-'.repeat(width)), ...cells.slice(1)].map(line).join('\n');
}

/** A row with the outcome of each of its cells, by column, and its verdict. */
export function judge(row, results) {
  const cells = cellsOf(row);
  const outcomes = Object.fromEntries(cells.map((cell) => [cell.column, results.outcomeOf(cell)]));
  const entries = cells.flatMap(({ runs }) => runs.map((run) => results.entryOf(run)));
  const most = (key) => Math.max(0, ...entries.map((entry) => entry?.[key] ?? 0));
  return {
    ...row,
    outcomes,
    verdict: verdictOf(row, outcomes),
    seconds: most('seconds'),
    megabytes: most('megabytes'),
  };
}

const groupsOf = (rows, key) => [...groupBy(rows, (row) => row[key]).values()];

function familyPart(rows) {
  const columns = Object.keys(COLUMNS).filter((column) => rows.some(({ outcomes }) => outcomes[column]));
  const cell = ({ verdict, text = '' } = {}) => (verdict ? `${text} (${verdict})` : text);
  const body = rows.map((row) => [
    ...[row.method, row.source, row.circuit, row.verdict ? `**${row.verdict}**` : '', row.claim ?? 'none'],
    ...columns.map((column) => cell(row.outcomes[column])),
    ...[row.seconds, row.megabytes],
  ]);
  const head = [
    'method',
    'source',
    'circuit',
    'result',
    'paper',
    ...columns.map((column) => COLUMNS[column]),
    'CPU s',
    'MB',
  ];
  const losses = groupsOf(
    rows.filter(({ verdict }) => verdict === 'lost'),
    'cause',
  ).map((group) => {
    const names = new Set(group.map(({ method, circuit }) => `\`${method}\` on ${circuit}`));
    return `- ${[...names].join(', ')}: ${group[0].cause ?? 'The cause is not known.'}`;
  });
  return [table(head, body), ...(losses.length > 0 ? ['Why rows lose:', losses.join('\n')] : [])].join('\n\n');
}

function totalsPart(rows) {
  const tally = (verdicts) =>
    verdicts.some(Boolean)
      ? BEST_FIRST.map((one) => verdicts.filter((verdict) => verdict === one).length).join(' / ')
      : '';
  const line = (name, some) => [
    ...[name, some.length, tally(some.map(({ verdict }) => verdict))],
    ...Object.keys(COLUMNS).map((column) => tally(some.map(({ outcomes }) => outcomes[column]?.verdict))),
  ];
  const judged = rows.filter(({ goal }) => goal).sort((a, b) => a.paper.localeCompare(b.paper, 'en'));
  const lines = [...groupsOf(judged, 'paper').map((some) => line(some[0].paper, some)), line('**all**', judged)];
  return table(['paper', 'rows', 'result', ...Object.values(COLUMNS)], lines);
}

export function fillPage(page, families, results) {
  const judged = families.map(({ name, rows }) => [name, rows.map((row) => judge(row, results))]);
  const parts = [
    ['totals', totalsPart(judged.flatMap(([, rows]) => rows))],
    ...judged.map(([name, rows]) => [name, familyPart(rows)]),
  ];
  return parts.reduce((text, [name, part]) => {
    const marked = new RegExp(`(<!-- ${name} -->\\n).*?(<!-- end -->)`, 's');
    if (!marked.test(text))
      throw new Error(`docs/results/papers.md needs the lines <!-- ${name} --> and <!-- end -->.`);
    return text.replace(marked, (_, start, end) => `${start}\n${part}\n\n${end}`);
  }, page);
}

export function writePage(families, results) {
  writeFileSync(PAGE, fillPage(readFileSync(PAGE, 'utf8'), families, results));
}
