import * as Plot from '@observablehq/plot';
import { draw, INK } from '../../output/report/charts.js';
import type { FinishedRow } from './exploration.js';
import { labelMark } from './label-mark.js';
import { areaUnit } from './table.js';

const HEIGHT = 360;
const [AREA_TICKS, STRETCH] = [6, 20];
/** Shortfalls from 100%, for the ticks of an axis on which every further nine takes the same room. */
const GAPS = [0, 0.0001, 0.001, 0.01, 0.1, 1, 10, 100];
const FINER_GAPS = GAPS.flatMap((gap) => (gap > 0 && gap < 100 ? [gap, 2 * gap, 5 * gap] : gap));
const [LEAST_RADIUS, MOST_RADIUS] = [3.5, 9];

const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact' });

const gapOf = ({ faults }: FinishedRow): number => 100 - faults.efficiency;

/** Efficiency against added area. A dot's size shows the cycles. `rows` are in the table's order. */
export function efficiencyChart(rows: readonly FinishedRow[], target?: number): string {
  const oneFault = 100 / Math.max(1, rows[0].faults.total);
  const widest = Math.min(100, 1.3 * Math.max(2 * oneFault, 100 - (target ?? 100), ...rows.map(gapOf)));
  const ticks = (widest > 1000 * oneFault ? GAPS : FINER_GAPS).filter(
    (gap) => gap === 0 || (gap >= oneFault / 2 && gap <= widest),
  );
  const longest = Math.max(...rows.map(({ cycles }) => cycles));
  const radius = ({ cycles }: FinishedRow): number =>
    LEAST_RADIUS + (MOST_RADIUS - LEAST_RADIUS) * Math.sqrt(cycles / longest);
  const y = {
    type: 'symlog',
    constant: oneFault,
    domain: [widest, 0],
    ticks,
    tickFormat: (gap: number): string => String(Number((100 - gap).toFixed(4))),
    label: '↑ Efficiency (%)',
    labelArrow: false,
  } as const;
  const goal = Plot.ruleY(target === undefined ? [] : [100 - target], { strokeDasharray: '4 4', strokeOpacity: 0.7 });
  return scatter(rows, y, gapOf, radius, goal);
}

export function timeChart(rows: readonly FinishedRow[]): string {
  const cyclesOf = ({ cycles }: FinishedRow): number => cycles;
  const [least, most] = [Math.min(...rows.map(cyclesOf)), Math.max(...rows.map(cyclesOf))];
  const ticks = Array.from({ length: 16 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power))
    .flat()
    .filter((tick) => tick >= least / 1.5 && tick <= most * 1.5);
  const scale: Plot.ScaleOptions =
    most > 10 * least
      ? { type: 'log', domain: [least / 1.5, most * 1.5], ticks }
      : { domain: [0, most * 1.1], ticks: 5 };
  const y = { ...scale, tickFormat: (tick: number): string => COMPACT.format(tick), label: 'Cycles' };
  return scatter(rows, y, cyclesOf, () => 5.5);
}

function scatter(
  rows: readonly FinishedRow[],
  y: Plot.ScaleOptions,
  height: (row: FinishedRow) => number,
  radius: (row: FinishedRow) => number,
  backdrop?: Plot.Markish,
): string {
  const areas = rows.map(({ area }) => area.added);
  const least = Math.min(...areas);
  const place = { x: (row: FinishedRow): number => row.area.added - least, y: height };
  const dot = {
    ...place,
    r: radius,
    href: ({ id }: FinishedRow): string => `#${id}`,
    title: ({ id, area, cycles, faults }: FinishedRow): string =>
      `${id}\narea ${area.added}, ${cycles} cycles, ${faults.efficiency}%`,
  };
  const [front, others] = [true, false].map((pareto) => rows.filter((row) => row.pareto === pareto));
  return draw({
    height: HEIGHT,
    marginTop: 28,
    marginLeft: 56,
    marginBottom: 40,
    inset: 14,
    x: { ...areaAxis(least, Math.max(...areas) - least), label: `Added area (${areaUnit(rows[0])})`, grid: true },
    y: { ...y, grid: true },
    r: { type: 'identity' },
    marks: [
      backdrop,
      labelMark(rows, place.x, height, radius),
      Plot.dot(others, { ...dot, stroke: '#888', fill: '#888', fillOpacity: 0.12, strokeWidth: 1 }),
      Plot.dot(front, { ...dot, fill: INK, fillOpacity: 0.85, stroke: 'var(--paper)', strokeWidth: 1 }),
    ],
  });
}

/** For the area beyond the least. Most candidates lie close to that, so the axis is stretched at its left. */
function areaAxis(least: number, span: number): Plot.ScaleOptions {
  const constant = Math.max(span / STRETCH, 10);
  const end = Math.max(span, constant);
  const even = Array.from(
    { length: AREA_TICKS },
    (_, tick) => constant * (1 + end / constant) ** (tick / (AREA_TICKS - 1)),
  );
  const ticks = even.map((shifted, tick) => {
    const step = 10 ** Math.floor(Math.log10(shifted / 2.5));
    const round = tick === 0 ? Math.ceil : Math.floor;
    return round((least + shifted - constant) / step) * step - least;
  });
  const tickFormat = (beyond: number): string => Math.round(least + beyond).toLocaleString('en-US');
  return { type: 'symlog', constant, domain: [0, end], ticks: [...new Set(ticks)], tickFormat };
}
