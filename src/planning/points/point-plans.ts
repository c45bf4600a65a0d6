import { type Net, netName, type Pin, pinName } from '../../design/netlist/flat-netlist.js';
import type { PointPlan } from '../../design/plan/plan.js';
import { pinsOfEdges, type TestView } from '../../design/test-view/test-view.js';
import type { PointProblem } from '../../methods/test-points/method.js';
import { type Point, reaches } from '../../methods/test-points/point.js';
import { sitesFor } from '../../methods/test-points/taps.js';
import type { Description } from '../config/description.js';
import { pointsSchema } from '../config/schema.js';

/** The pins that a control point feeds. What captures the net directly keeps its plain value. */
export function controlledPins(test: TestView, point: Point): Pin[] {
  return [...pinsOfEdges(test, point.node)].flatMap(([edge, pin]) => (reaches(test.circuit, point, edge) ? pin : []));
}

/** The point's node, and the edges of those of its pins that are still on that net. */
export function locatePoint(test: TestView, nodes: ReadonlyMap<string, number>, { kind, net, pins }: PointPlan): Point {
  const node = nodes.get(net) ?? -1;
  if (!pins || node < 0) return { kind, node };
  const feeds = ([edge, pin]: [number, Pin]): boolean =>
    pins.includes(pinName(pin)) && reaches(test.circuit, { kind, node }, edge);
  const branches = [...pinsOfEdges(test, node)].filter(feeds).map(([edge]) => edge);
  // Where synthesis has renamed them all, the point feeds the whole net.
  return branches.length > 0 ? { kind, node, branches } : { kind, node };
}

export function namePoints(test: TestView, points: readonly Point[]): PointPlan[] {
  const name = (node: number): string => netName(test.netOfNode[node] as Net);
  return points.map(({ kind, node, branches, phases, driver, sharesWith, into }) => ({
    kind,
    net: name(node),
    ...(branches && { pins: controlledPins(test, { kind, node, branches }).map(pinName) }),
    ...(phases && { phases }),
    ...(driver && { driver: { net: name(driver.node), inverted: driver.inverted } }),
    ...(sharesWith !== undefined && { sharesWith: name(sharesWith) }),
    ...(into !== undefined && { into: test.outputs[test.circuit.outputs.indexOf(into)] }),
  }));
}

/** Up to `most` of a lock file's points: those that are still legal, with what they rely on. */
export function findPoints(
  test: TestView,
  plans: readonly PointPlan[],
  nodes: ReadonlyMap<string, number>,
  sites: Pick<PointProblem, 'canControl' | 'canObserve' | 'drivers' | 'ports' | 'timing'>,
  most: number,
): Point[] {
  const nodeOf = (net: string): number => nodes.get(net) ?? -1;
  const drivers = new Set(sites.drivers);
  const outputs = new Map(test.outputs.map((name, index) => [name, index]));
  const legal: Point[] = [];
  for (const plan of plans) {
    const { kind, net, phases, driver, sharesWith } = plan;
    const into = sites.ports?.find((node) => node === test.circuit.outputs[outputs.get(plan.into ?? '') ?? -1]);
    const leader = legal.find(
      (other) => other.kind === 'observe' && other.sharesWith === undefined && other.node === nodeOf(sharesWith ?? ''),
    );
    if (
      !sitesFor(sites, { kind })[nodeOf(net)] ||
      (driver && !drivers.has(nodeOf(driver.net))) ||
      (plan.into !== undefined && into === undefined)
    )
      continue;
    legal.push({
      ...locatePoint(test, nodes, plan),
      ...(phases && { phases }),
      ...(driver && { driver: { node: nodeOf(driver.net), inverted: driver.inverted } }),
      ...(leader && { sharesWith: leader.node }),
      ...(into !== undefined && { into }),
    });
  }
  legal.splice(most);
  const { timing } = sites;
  if (!timing || timing.fits(legal)) return legal;
  const timely: Point[] = [];
  for (const point of legal) {
    const hasLeader =
      point.sharesWith === undefined ||
      timely.some(({ node, kind }) => kind === 'observe' && node === point.sharesWith);
    if (hasLeader && timing.fits([...timely, point])) timely.push(point);
  }
  return timely;
}

/** The settings of the points beside `method` and `max` that differ from their defaults, so that a new key redoes nothing. */
export function chosenSettings({ testPoints, scan }: Description): Record<string, unknown> {
  const { method, max: _, options, ...shared } = testPoints;
  const defaults: Record<string, unknown> = { ...pointsSchema(method).parse({}), style: 'full' };
  const all = Object.entries({ ...options, ...shared, style: scan.style });
  return Object.fromEntries(all.filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(defaults[key])));
}
