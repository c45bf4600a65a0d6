import { fanoutCount, Gate } from '../../../design/netlist/circuit.js';
import type { PointProblem } from '../method.js';
import { controls, type Point } from '../point.js';
import { freeSites } from '../taps.js';
import type { ConflictMetrics } from './metrics.js';
import { pointsOnPaths } from './paths.js';

/** A sibling branch joins a point if it has this share of the same conflict. */
const JOINING_SHARE = 0.5;

/**
 * Adds up to `count` control points, each at the largest conflict left. A point whose conflict later ones have made
 * smaller than the next best is taken out again, once.
 */
export function insertAtConflicts(
  problem: PointProblem,
  metrics: ConflictMetrics,
  start: readonly Point[],
  count: number,
  perPath: number,
): Point[] {
  const { circuit, timing, isPin } = problem;
  const { fanin, fanout, fanoutStart, sink, gate } = circuit;
  const { canControl } = freeSites(problem, start);
  const worth = ({ kind, branches = [] }: Point): number =>
    Math.max(...branches.map((edge) => metrics.conflict(edge, Number(kind === 'or'))));
  const largest = (onPath: Int32Array): Point | undefined => {
    const isBranch = (edge: number): boolean =>
      isPin?.[edge] === 1 && gate[sink[edge]] !== Gate.Output && onPath[edge] < perPath;
    let best = { conflict: 0, edge: -1, value: 0 };
    for (let edge = 0; edge < fanin.length; edge++) {
      if (!canControl[fanin[edge]] || fanoutCount(circuit, fanin[edge]) === 1 || !isBranch(edge)) continue;
      for (let value = 0; value < 2; value++) {
        const conflict = metrics.conflict(edge, value);
        if (conflict > best.conflict) best = { conflict, edge, value };
      }
    }
    const { conflict, value } = best;
    const node = fanin[best.edge];
    const joins = (edge: number): boolean =>
      edge === best.edge ||
      (isBranch(edge) &&
        metrics.conflict(edge, value) > Math.max(JOINING_SHARE * conflict, metrics.conflict(edge, 1 - value)));
    const branches = [...fanout.subarray(fanoutStart[node], fanoutStart[node + 1])].filter(joins);
    return conflict > 0 ? { kind: value ? 'or' : 'and', node, branches } : undefined;
  };

  let points = [...start];
  const reconsidered = new Set<number>();
  for (;;) {
    metrics.update(points);
    const next = largest(pointsOnPaths(circuit, points));
    if (!next) return points;
    const outdone = points
      .slice(start.length)
      .find((point) => controls(point) && !reconsidered.has(point.node) && worth(point) < worth(next));
    if (outdone) {
      points = points.filter((point) => point !== outdone);
      reconsidered.add(outdone.node);
      canControl[outdone.node] = 1;
    } else if (points.length >= start.length + count) return points;
    else {
      canControl[next.node] = 0;
      if (timing?.fits([...points, next]) ?? true) points.push(next);
    }
  }
}
