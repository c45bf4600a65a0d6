import type { TestView } from '../../design/test-view/test-view.js';

/** Up to this many cells every fault gets the longest search, whatever the effort. */
const MOST_CELLS_UNLIMITED = 60_000;
/** In search steps for each cell, at normal effort: over all faults, over the test's misses, and for their reasons. */
const WORK_PER_CELL = { all: 17_500, missed: 15_000, reasons: 7_500 };
/** A design just past the limit gets the work of one this large. */
const FEWEST_CELLS = 200_000;

/** The limit on one run of redundancy proofs. What it leaves undecided counts as undetected. */
export function proofWork({ view }: TestView, effort: number, run: keyof typeof WORK_PER_CELL): number {
  const cells = view.netlist.cells.length;
  if (cells <= MOST_CELLS_UNLIMITED) return Number.POSITIVE_INFINITY;
  return effort * WORK_PER_CELL[run] * Math.max(cells, FEWEST_CELLS);
}
