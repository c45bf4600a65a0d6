import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

const WIDTH = 560;
export const INK = 'var(--accent)';
const LONGEST_LABEL = 26;

/** An SVG element as text. The page's own styles reach into it. */
export function draw(options: Plot.PlotOptions): string {
  const { document } = parseHTML('<html></html>');
  return Plot.plot({ document, width: WIDTH, style: { fontSize: '12px', background: 'none' }, ...options }).outerHTML;
}

export interface CurvePoint {
  readonly patterns: number;
  readonly coverage: number;
}

/** `ceiling` is the coverage of all faults that are not redundant. */
export function coverageChart(curve: readonly CurvePoint[], ceiling: number): string {
  const place = { x: 'patterns', y: 'coverage' };
  const title = ({ patterns, coverage }: CurvePoint): string => `${coverage}% after ${patterns}`;
  return draw({
    height: 280,
    marginBottom: 40,
    marginRight: 24,
    x: { type: 'log', label: 'Patterns', domain: [1, Math.max(2, curve.at(-1)?.patterns ?? 1)] },
    y: { label: 'Coverage (%)', grid: true, domain: [Math.min(90, Math.floor(curve[0].coverage / 10) * 10), 100] },
    marks: [
      Plot.ruleY([ceiling], { strokeDasharray: '4 4', strokeOpacity: 0.6 }),
      Plot.line(curve, { ...place, stroke: INK, strokeWidth: 2 }),
      Plot.dot(curve, { ...place, fill: INK, r: 2.5, title }),
    ],
  });
}

export interface Bar {
  readonly name: string;
  /** Laid end to end, each in its colour. */
  readonly parts: readonly { readonly value: number; readonly fill: string }[];
  readonly text: string;
}

/** Horizontal bars from zero, in the order given. */
export function barChart(bars: readonly Bar[], label: string, most?: number): string {
  const short = (name: string): string => (name.length > LONGEST_LABEL ? `…${name.slice(1 - LONGEST_LABEL)}` : name);
  const lengthOf = ({ parts }: Bar): number => parts.reduce((sum, { value }) => sum + value, 0);
  const pieces = bars.flatMap(({ name, parts }, row) =>
    parts.filter(({ value }) => value > 0).map((part) => ({ ...part, name, row })),
  );
  return draw({
    height: 50 + 24 * bars.length,
    marginLeft: 24 + 6.5 * Math.max(...bars.map(({ name }) => short(name).length)),
    marginRight: 110,
    marginBottom: 40,
    x: { label, grid: true, ticks: 4, domain: [0, most ?? Math.max(1, ...bars.map(lengthOf))] },
    y: { type: 'band', label: null, tickSize: 0, tickFormat: (index: number) => short(bars[index].name) },
    color: { type: 'identity' },
    marks: [
      Plot.barX(pieces, { x: 'value', y: 'row', fill: 'fill', title: 'name' }),
      Plot.text(bars, {
        x: lengthOf,
        y: (_: Bar, row: number): number => row,
        text: 'text',
        textAnchor: 'start',
        dx: 5,
      }),
    ],
  });
}
