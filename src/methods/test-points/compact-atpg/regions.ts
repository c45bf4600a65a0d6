import { faninsOf, fanoutCount } from '../../../design/netlist/circuit.js';
import { scoap } from '../../../engines/analysis/scoap.js';
import { testCounts } from '../../../engines/analysis/test-counts.js';
import { insertPoints } from '../insert-points.js';
import type { PointProblem } from '../method.js';
import type { Point } from '../point.js';
import { freeSites } from '../taps.js';

/** Smaller regions do not count towards the mean. */
const SMALLEST_COUNTED = 10;

/** By node: the root of its fan-out-free region, and the region's inputs that lie before it. */
function regionsOf({ circuit }: PointProblem, points: readonly Point[]): { root: Int32Array; inputs: Int32Array } {
  const { size, sink, fanout, fanoutStart } = circuit;
  const cuts = new Set(points.map(({ node }) => node));
  const isRoot = (node: number): boolean => fanoutCount(circuit, node) !== 1 || cuts.has(node);
  const [root, inputs] = [new Int32Array(size), new Int32Array(size)];
  for (let node = 0; node < size; node++) {
    inputs[node] = faninsOf(circuit, node).reduce((sum, fanin) => sum + (isRoot(fanin) ? 1 : inputs[fanin]), 0) || 1;
  }
  for (let node = size - 1; node >= 0; node--) root[node] = isRoot(node) ? node : root[sink[fanout[fanoutStart[node]]]];
  return { root, inputs };
}

/**
 * Cuts the largest fan-out-free region in two while it has more inputs than `limit`, since its faults share one way
 * out. `auto` is three deviations above the mean.
 */
export function splitRegions(problem: PointProblem, limit: number | 'auto', by: 'size' | 'test-count'): Point[] {
  const points = [...problem.kept];
  const whole = regionsOf(problem, []);
  const sizes = whole.inputs.filter((count, node) => whole.root[node] === node && count >= SMALLEST_COUNTED);
  const mean = sizes.reduce((sum, count) => sum + count, 0) / sizes.length;
  const deviation = Math.sqrt(sizes.reduce((sum, count) => sum + (count - mean) ** 2, 0) / sizes.length);
  const most = limit === 'auto' ? mean + 3 * deviation : limit;
  while (points.length < problem.maxPoints) {
    const { root, inputs } = regionsOf(problem, points);
    const { canControl } = freeSites(problem, points);
    const sites = [...root.keys()].filter(
      (node) => canControl[node] && root[node] !== node && inputs[node] > 1 && inputs[root[node]] > most,
    );
    if (sites.length === 0) break;
    const largest = root[sites.reduce((best, node) => (inputs[root[node]] > inputs[root[best]] ? node : best))];
    const { circuit, nodeMap } = insertPoints(problem.circuit, points);
    const { essential } = testCounts(circuit, scoap(circuit));
    const weight = (node: number): number =>
      by === 'size' ? inputs[node] : essential[2 * nodeMap[node]] + essential[2 * nodeMap[node] + 1] - 1;
    const imbalance = (node: number): number => Math.abs(2 * weight(node) - weight(largest));
    const point = sites
      .filter((node) => root[node] === largest)
      .sort((a, b) => imbalance(a) - imbalance(b))
      .map((node): Point => ({ kind: 'cut', node }))
      .find((cut) => problem.timing?.fits([...points, cut]) ?? true);
    if (!point) break;
    points.push(point);
  }
  return points;
}
