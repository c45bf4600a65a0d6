import type { TestView } from '../test-view.js';

/** Up to this many cells every fault gets the longest search, whatever the effort. */
const MOST_CELLS_UNLIMITED = 60_000;
/** In search steps for each node, at normal effort: over all faults before the test is chosen, and over its misses. */
const WORK_PER_NODE = { all: 12_500, missed: 20_000 };
/** A design just past the limit gets the work of one this large. */
const FEWEST_NODES = 250_000;

/** The limit on one run of redundancy proofs. What it leaves undecided counts as undetected. */
export function proofWork({ view }: TestView, effort: number, faults: keyof typeof WORK_PER_NODE): number {
  if (view.netlist.cells.length <= MOST_CELLS_UNLIMITED) return Number.POSITIVE_INFINITY;
  return effort * WORK_PER_NODE[faults] * Math.max(view.circuit.size, FEWEST_NODES);
}
