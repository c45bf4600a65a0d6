import type * as Plot from '@observablehq/plot';
import { type Dot, LABEL_SIZE, placeLabels } from './dot-labels.js';
import type { FinishedRow } from './exploration.js';

const SVG = 'http://www.w3.org/2000/svg';

type OfRow = (row: FinishedRow) => number;

/**
 * Labels each dot with the number of its row in the table. The best trade-offs come first, and get their names too if
 * every label then finds room beside its dot.
 */
export function labelMark(rows: readonly FinishedRow[], x: OfRow, y: OfRow, radius: OfRow): Plot.RenderFunction {
  return (_index, scales, _values, { width, height, marginLeft, marginTop, marginBottom }, { document }) => {
    const frame = { left: marginLeft, top: marginTop - LABEL_SIZE / 2, right: width, bottom: height - marginBottom };
    const dots = (withNames: boolean): (Dot & { isBest: boolean })[] =>
      rows
        .map((row, index) => ({
          x: scales.x?.(x(row)),
          y: scales.y?.(y(row)),
          radius: radius(row),
          text: withNames && row.pareto ? `${index + 1} ${row.id}` : `${index + 1}`,
          isBest: row.pareto,
        }))
        .sort((a, b) => Number(b.isBest) - Number(a.isBest));
    const named = placeLabels(dots(true), frame);
    const namesFit = named.length === rows.length && named.every(({ leader }) => !leader);

    const element = (name: string, attributes: object): SVGElement => {
      const made = document.createElementNS(SVG, name);
      for (const [key, value] of Object.entries(attributes))
        made.setAttribute(key, typeof value === 'number' ? value.toFixed(1) : value);
      return made;
    };
    const group = element('g', { class: 'labels', 'font-size': LABEL_SIZE });
    for (const { dot, leader, ...middle } of namesFit ? named : placeLabels(dots(false), frame)) {
      if (leader) group.append(element('line', leader));
      const text = element('text', { ...middle, ...(dot.isBest && { class: 'pareto' }) });
      text.textContent = dot.text;
      group.append(text);
    }
    return group;
  };
}
