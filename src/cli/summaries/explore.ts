import { join } from 'node:path';
import { bestOf, isFinished } from '../../commands/explore/exploration.js';
import { areaUnit, cellsOf, errorText, HEADINGS } from '../../commands/explore/table.js';
import type { ExploreResult } from '../../commands/explore.js';
import { table } from './table.js';

export function exploreSummary(result: ExploreResult): string {
  const { candidates, folder } = result;
  const cells = [HEADINGS, ...candidates.map((row) => cellsOf(row).map(({ text }) => text))];
  const widths = HEADINGS.map((_, column) => Math.max(...cells.map((line) => line[column]?.length ?? 0)));
  const [heading, ...lines] = cells.map((line) =>
    line.map((text, column) => (column === 0 ? text.padEnd(widths[0]) : text.padStart(widths[column]))).join('  '),
  );
  const rows = candidates.map((row, index) =>
    isFinished(row) ? `${row.pareto ? '*' : ' '} ${lines[index]}\n` : `! ${lines[index]}  ${errorText(row)}\n`,
  );
  const best = bestOf(result);
  const verdict =
    best &&
    table([
      ['*', 'a best trade-off of added area, cycles and efficiency'],
      ['Area', `in ${areaUnit(best)}${best.area.mapped ? '' : ', estimated'}; the design has ${best.area.before}`],
      ['Best', join(folder, best.description)],
    ]);
  return `  ${heading}\n${rows.join('')}\n${verdict ?? ''}${table([['Page', join(folder, 'explore.html')]])}`;
}
