export type Row = readonly [label: string, value: string];

const LABEL_WIDTH = 13;

export const table = (rows: readonly Row[]): string =>
  rows.map(([label, value]) => `${label.padEnd(LABEL_WIDTH)}${value}\n`).join('');

/** A label for the first of several lines. */
export const listed = (label: string, lines: readonly string[]): Row[] =>
  lines.map((line, index) => [index === 0 ? label : '', line]);
