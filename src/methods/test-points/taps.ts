import type { PointKind } from '../../design/plan/plan.js';
import { Control, type Cop } from '../../engines/analysis/cop.js';
import type { Tap } from '../../engines/analysis/cost-change.js';
import { copFor } from '../../engines/analysis/sequential-cop.js';
import { ThreeStateCop } from '../../engines/analysis/three-state-cop.js';
import type { FreeSites, PointProblem } from './method.js';
import { controls, edgesOf, observes, type Point } from './point.js';

const RANDOM = { or: Control.RandomOr, and: Control.RandomAnd, cut: Control.Cut };

export function copOf({ circuit, buses = [] }: PointProblem): Cop {
  return buses.length > 0 ? new ThreeStateCop(circuit, buses) : copFor(circuit);
}

/** What COP's model of the point's node becomes with the point, during one phase of the test. */
export function tapOf(cop: Cop, point: Point, phase = 0): Tap {
  const { kind, node, phases, branches } = point;
  const forced = kind === 'or' ? Control.One : Control.Zero;
  const phased = phases?.[phase] === '1' ? forced : Control.None;
  return {
    node,
    control: kind === 'observe' ? cop.control[node] : phases ? phased : RANDOM[kind],
    branches,
    observed: observes(point) || cop.observed[node] === 1,
  };
}

export function setPoints(cop: Cop, points: readonly Point[], phase = 0): Cop {
  cop.control.fill(Control.None);
  cop.observed.fill(0);
  for (const point of points) {
    const { node, control, branches, observed } = tapOf(cop, point, phase);
    if (controls(point)) cop.setControl(node, control, branches);
    cop.observed[node] = Number(observed);
  }
  return cop.update();
}

export function freeSites(problem: PointProblem, points: readonly Point[]): FreeSites {
  const free = { canControl: problem.canControl.slice(), canObserve: problem.canObserve.slice() };
  const timely = problem.timing?.sites(points);
  for (let node = 0; timely && node < problem.circuit.size; node++) {
    free.canControl[node] &= timely.canControl[node];
    free.canObserve[node] &= timely.canObserve[node];
  }
  for (const point of points) occupy(free, point);
  return free;
}

export function occupy(free: FreeSites, point: Point): void {
  if (controls(point)) free.canControl[point.node] = 0;
  if (observes(point)) free.canObserve[point.node] = 0;
}

/** The edges on which a control point of the node may stand alone. */
export function branchesOf({ circuit, isPin }: Pick<PointProblem, 'circuit' | 'isPin'>, node: number): number[] {
  if (!isPin) return [];
  const edges = edgesOf(circuit, { kind: 'or', node });
  return edges.length > 1 ? edges.filter((edge) => isPin[edge]) : [];
}

/** A point of this kind on each free stem, and one that controls on each of their branches too. */
export function* everySite(problem: PointProblem, free: FreeSites, kind: PointKind): Generator<Point> {
  const allowed = sitesFor(free, { kind });
  for (let node = 0; node < allowed.length; node++) {
    if (!allowed[node]) continue;
    yield { kind, node };
    for (const edge of controls({ kind }) ? branchesOf(problem, node) : []) yield { kind, node, branches: [edge] };
  }
}

/** The problem as a method is to see it under the key `branches`. */
export const withBranches = (problem: PointProblem, allowed: boolean): PointProblem =>
  allowed ? problem : { ...problem, isPin: undefined };

export function sitesFor(free: FreeSites, point: Pick<Point, 'kind'>): Uint8Array {
  return controls(point) ? free.canControl : free.canObserve;
}
