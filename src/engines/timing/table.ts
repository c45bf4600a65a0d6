/** Values on a grid of two rising axes, row by row. An axis that the value does not depend on has one point. */
export interface Table {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  readonly values: readonly number[];
}

export function constantTable(value: number): Table {
  return { rows: [0], columns: [0], values: [value] };
}

/** Bilinear within the grid, and extended in straight lines beyond it. */
export function lookUp({ rows, columns, values }: Table, row: number, column: number): number {
  const top = segmentOf(rows, row);
  const left = segmentOf(columns, column);
  const down = shareOf(rows, top, row);
  const across = shareOf(columns, left, column);
  const first = top * columns.length + left;
  const below = down === 0 ? first : first + columns.length;
  const step = across === 0 ? 0 : 1;
  const upper = values[first] + across * (values[first + step] - values[first]);
  const lower = values[below] + across * (values[below + step] - values[below]);
  return upper + down * (lower - upper);
}

function segmentOf(axis: readonly number[], value: number): number {
  let start = 0;
  while (start < axis.length - 2 && value > axis[start + 1]) start++;
  return start;
}

function shareOf(axis: readonly number[], start: number, value: number): number {
  return axis.length === 1 ? 0 : (value - axis[start]) / (axis[start + 1] - axis[start]);
}
