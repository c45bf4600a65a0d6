import { type Circuit, Gate } from '../../design/netlist/circuit.js';
import type { PointKind } from '../../design/plan/plan.js';

/** The kinds that the classical methods choose from. */
export const GATE_POINTS: readonly PointKind[] = ['observe', 'or', 'and'];

/** The gate of a control point gets the plain value of `node`, or its complement. */
export interface Driver {
  readonly node: number;
  readonly inverted: boolean;
}

/**
 * A test point on a node's output. An `and` or `or` point feeds the node's sinks with the node and a driver, gated
 * together; sinks that are `Output` nodes keep the plain value. An `observe` point captures the plain value. A `cut` is
 * a transparent scan flip-flop: it captures the value and feeds the sinks with what was loaded.
 */
export interface Point {
  readonly kind: PointKind;
  readonly node: number;
  /** The only edges that a control point feeds, if it leaves the node's others as they are. */
  readonly branches?: readonly number[];
  /** The phase decoder is the driver: a digit for each phase of the test, `1` where the point forces its value. */
  readonly phases?: string;
  /** A flip-flop or an input of the design is the driver. */
  readonly driver?: Driver;
  /** The node of the observation point whose cell captures the XOR of both. */
  readonly sharesWith?: number;
  /** The `Output` node of a port, whose cell captures the XOR of the port and this observation point. */
  readonly into?: number;
}

export const controls = ({ kind }: Pick<Point, 'kind'>): boolean => kind !== 'observe';
export const observes = ({ kind }: Pick<Point, 'kind'>): boolean => kind === 'observe' || kind === 'cut';

/** Whether one of the edges that leave a control point's node gets the controlled value. */
export function reaches({ gate, sink }: Circuit, { branches }: Point, edge: number): boolean {
  return branches?.includes(edge) ?? gate[sink[edge]] !== Gate.Output;
}

/** The edges that a control point feeds. */
export function edgesOf(circuit: Circuit, point: Point): number[] {
  const { fanout, fanoutStart } = circuit;
  const edges: number[] = [];
  for (let at = fanoutStart[point.node]; at < fanoutStart[point.node + 1]; at++)
    if (reaches(circuit, point, fanout[at])) edges.push(fanout[at]);
  return edges;
}

/** Tells apart the points that act differently, whatever drives or captures them. */
export const siteKey = ({ kind, node, branches = [] }: Point): string => `${kind} ${node} ${branches}`;

/** Whether the point adds a cell to the scan chains. */
export function hasCell(point: Partial<Record<'phases' | 'driver' | 'sharesWith' | 'into', unknown>>): boolean {
  return (point.phases ?? point.driver ?? point.sharesWith ?? point.into) === undefined;
}

export function withPhase(phases: string, phase: number, on: boolean): string {
  return `${phases.slice(0, phase)}${Number(on)}${phases.slice(phase + 1)}`;
}

/** The last phase takes what is left. */
export function phaseLength(patterns: number, phases: number): number {
  return Math.ceil(patterns / phases);
}
