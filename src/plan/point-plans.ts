import type { Description } from '../config/description.js';
import { pointsSchema } from '../config/schema.js';
import { Gate } from '../netlist/circuit.js';
import { type Net, netName, type Pin } from '../netlist/flat-netlist.js';
import type { PointProblem } from '../test-points/method.js';
import type { Point } from '../test-points/point.js';
import { sitesFor } from '../test-points/taps.js';
import type { PointPlan } from './plan.js';
import { type TestView, testLine } from './test-view.js';

/** The pins that a control point on the net feeds. What captures the net directly keeps its plain value. */
export function controlledPins(test: TestView, net: Net): Pin[] {
  const { circuit, nodeOfNet, sinkOfEdge } = test.view;
  const node = nodeOfNet.get(net) as number;
  return [...circuit.fanout.subarray(circuit.fanoutStart[node], circuit.fanoutStart[node + 1])].flatMap((edge) => {
    const reader = test.circuit.sink[testLine(test, circuit.size + edge) - test.circuit.size];
    const sink = sinkOfEdge[edge];
    return sink && 'cell' in sink && test.circuit.gate[reader] !== Gate.Output ? [sink] : [];
  });
}

export function namePoints({ netOfNode }: TestView, points: readonly Point[]): PointPlan[] {
  const name = (node: number): string => netName(netOfNode[node] as Net);
  return points.map(({ kind, node, phases, driver, sharesWith }) => ({
    kind,
    net: name(node),
    ...(phases && { phases }),
    ...(driver && { driver: { net: name(driver.node), inverted: driver.inverted } }),
    ...(sharesWith !== undefined && { sharesWith: name(sharesWith) }),
  }));
}

/** Up to `most` of a lock file's points: those that are still legal, with what they rely on. */
export function findPoints(
  plans: readonly PointPlan[],
  nodes: ReadonlyMap<string, number>,
  sites: Pick<PointProblem, 'canControl' | 'canObserve' | 'drivers' | 'timing'>,
  most: number,
): Point[] {
  const nodeOf = (net: string): number => nodes.get(net) ?? -1;
  const drivers = new Set(sites.drivers);
  const legal: Point[] = [];
  for (const { kind, net, phases, driver, sharesWith } of plans) {
    const leader = legal.find(
      (other) => other.kind === 'observe' && other.sharesWith === undefined && other.node === nodeOf(sharesWith ?? ''),
    );
    if (!sitesFor(sites, { kind })[nodeOf(net)] || (driver && !drivers.has(nodeOf(driver.net)))) continue;
    legal.push({
      kind,
      node: nodeOf(net),
      ...(phases && { phases }),
      ...(driver && { driver: { node: nodeOf(driver.net), inverted: driver.inverted } }),
      ...(leader && { sharesWith: leader.node }),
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
