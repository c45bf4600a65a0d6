// The table as people read it, at the terminal and on the page.
import { type FailedRow, type FinishedRow, isFinished, type Row } from './exploration.js';

export interface Cell {
  readonly text: string;
  /** What a column of numbers sorts by. */
  readonly value?: number;
}

const amount = (value: number): Cell => ({ text: Math.round(value).toLocaleString('en-US'), value });

/** In % of the design's own. */
export function addedShare({ area }: FinishedRow): Cell {
  const value = area.before > 0 ? (100 * area.added) / area.before : 0;
  return { text: area.before > 0 ? `${value.toFixed(1)}%` : '', value };
}

export const areaUnit = ({ area }: FinishedRow): string => (area.unit === 'library' ? 'library units' : area.unit);

const FIGURES: Readonly<Record<string, (row: FinishedRow) => Cell>> = {
  Points: ({ points }) => amount(points),
  'Stored bits': ({ storedBits }) => amount(storedBits),
  'Added area': ({ area }) => amount(area.added),
  Share: addedShare,
  Cycles: ({ cycles }) => amount(cycles),
  Efficiency: ({ faults }) => ({ text: `${faults.efficiency.toFixed(4)}%`, value: faults.efficiency }),
};

export const HEADINGS = ['Candidate', ...Object.keys(FIGURES)];

/** A row that failed has only its first cell. */
export function cellsOf(row: Row): Cell[] {
  return [{ text: row.id }, ...(isFinished(row) ? Object.values(FIGURES).map((figure) => figure(row)) : [])];
}

export function errorText({ errors }: FailedRow): string {
  return errors
    .map(({ code, message, remedy }) => `${code}: ${message}. ${remedy}`.replace(/\s*\n\s*/g, ' '))
    .join(' ');
}
