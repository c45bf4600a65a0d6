import type { TestView } from '../../design/test-view/test-view.js';

/**
 * In search steps at normal effort. Every node gets enough for its share of the short searches. The long ones get an
 * allowance that grows with the design only between two sizes, since a few faults could use up any amount.
 */
const WORK_PER_NODE = { short: 10_000, long: 25_000 };
const LONG_NODES = { least: 10_000, most: 80_000 };
/** Of the runs over all faults, over the test's misses, and for the reasons of those. */
const SHARES = { all: 1, missed: 0.5, reasons: 0.25 };

/** The limit on one run of redundancy proofs. What it leaves undecided counts as undetected. */
export function proofWork({ view }: Pick<TestView, 'view'>, effort: number, run: keyof typeof SHARES): number {
  const nodes = view.circuit.size;
  const longNodes = Math.min(Math.max(nodes, LONG_NODES.least), LONG_NODES.most);
  return effort * SHARES[run] * (WORK_PER_NODE.short * nodes + WORK_PER_NODE.long * longNodes);
}
