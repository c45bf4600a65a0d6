import type { Circuit } from '../../../design/netlist/circuit.js';
import type { Point } from '../point.js';
import type { Trials } from '../search/trials.js';

/** In gate equivalents. A drive gate holds the points that it feeds off outside the test: a NAND for AND points. */
const AREA = { gate: 4 / 3, xor: 2, drive: { and: 1, or: 4 / 3 } };
/** The load that one drive gate takes with no buffer. */
const MOST_PER_DRIVE = 12;
/** Where no simulation chooses a point's drive. Points on one drive act together, which can block a fault's path. */
const USUAL_PER_DRIVE = 6;
/** Drivers are drawn from at least this many of the quietest flip-flops. */
const QUIET_DRIVERS = 24;
/** Breaks ties between nodes that no hard fault is near, in favour of the smaller cone. */
const EASY_WEIGHT = 1e-4;

/** Points with the same key share a drive gate. */
export const driveOf = ({ kind, driver }: Point): string | undefined =>
  driver && `${kind} ${driver.node} ${driver.inverted}`;

export function areaOf(points: readonly Point[]): number {
  const drives = new Set<string | undefined>();
  let area = 0;
  for (const point of points) {
    if (point.kind === 'observe') area += AREA.xor;
    else area += AREA.gate + (drives.has(driveOf(point)) ? 0 : AREA.drive[point.kind === 'and' ? 'and' : 'or']);
    drives.add(driveOf(point));
  }
  return area;
}

export const LEAST_AREA = AREA.gate;

/** Connects points to scan cells that are there anyway, and that have as little as possible to do with hard faults. */
export class Wiring {
  private readonly drivers: readonly number[];
  private readonly ports: readonly number[];

  constructor(
    trials: Trials,
    private readonly perCell: number,
  ) {
    const { circuit, unboundDrivers = [], ports = [] } = trials.problem;
    const heat = heatOf(
      circuit,
      trials.watched.map((target) => trials.nodeOf(target)),
    );
    const quietFirst = (nodes: readonly number[]): number[] => nodes.toSorted((a, b) => heat[a] - heat[b]);
    this.drivers = quietFirst(unboundDrivers);
    this.ports = quietFirst(ports);
  }

  /** The cheapest way, unless it `isAlone` on its drive, or undefined if no cell is left. `turn` picks among equals. */
  connect(point: Point, others: readonly Point[], turn: number, isAlone = false): Point | undefined {
    if (point.kind === 'observe') return this.merged(point, others);
    const shared = isAlone ? [] : this.onSharedDrives(point, others);
    return shared[turn % shared.length] ?? this.onOwnDrive(point, others, turn);
  }

  /** For points that no simulation will check one by one: neighbours in the list get different drives. */
  spread(point: Point, others: readonly Point[]): Point | undefined {
    if (point.kind === 'observe') return this.merged(point, others);
    const loads = this.loads(point, others);
    const served = others.filter(({ kind }) => kind === point.kind).length;
    const [lightest] = loads.sort((a, b) => a.count - b.count);
    const needsMore = served >= Math.min(USUAL_PER_DRIVE, loads.length / 2) * loads.length;
    return (needsMore && this.onOwnDrive(point, others, 0)) || (lightest && { ...point, driver: lightest.driver });
  }

  onSharedDrives(point: Point, others: readonly Point[]): Point[] {
    return this.loads(point, others)
      .filter(({ count, driver }) => count < MOST_PER_DRIVE && driver.node !== point.driver?.node)
      .map(({ driver }) => ({ ...point, driver }));
  }

  onOwnDrive(point: Point, others: readonly Point[], turn: number): Point | undefined {
    const busy = new Set(others.map(({ kind, driver }) => kind === point.kind && driver?.node));
    const taken = new Set(others.map(({ driver }) => driver?.node));
    const quiet = this.drivers
      .slice(0, QUIET_DRIVERS + taken.size)
      .filter((node) => !busy.has(node) && node !== point.node);
    // At turn 0 the driver is independent of all others, if one is left.
    const node = (turn === 0 ? quiet.find((one) => !taken.has(one)) : undefined) ?? quiet[turn % quiet.length];
    return node === undefined ? undefined : { ...point, driver: { node, inverted: point.kind === 'and' } };
  }

  private loads({ kind }: Point, others: readonly Point[]): { driver: Required<Point>['driver']; count: number }[] {
    const loads = new Map<number, { driver: Required<Point>['driver']; count: number }>();
    for (const { driver } of others.filter((other) => other.kind === kind)) {
      if (driver) loads.set(driver.node, { driver, count: (loads.get(driver.node)?.count ?? 0) + 1 });
    }
    return [...loads.values()];
  }

  /** A fault that shows twice at one cell cancels, so points keep apart, and to the quieter half of the ports. */
  private merged(point: Point, others: readonly Point[]): Point | undefined {
    const guests = new Map<number | undefined, number>();
    for (const { into } of others) guests.set(into, (guests.get(into) ?? 0) + 1);
    let best: { into: number; crowding: number } | undefined;
    for (const [rank, into] of this.ports.entries()) {
      const count = guests.get(into) ?? 0;
      const crowding = count + (2 * rank < this.ports.length ? 0 : 1.5);
      if (count + 1 < this.perCell && (!best || crowding < best.crowding)) best = { into, crowding };
      if (crowding === 0) break;
    }
    return best && { ...point, into: best.into };
  }
}

/** By node: the most hard faults on a path to any output that the node reaches. */
function heatOf({ size, faninStart, fanin }: Circuit, hardNodes: readonly number[]): Float64Array {
  const heat = new Float64Array(size).fill(EASY_WEIGHT);
  for (const node of hardNodes) heat[node]++;
  for (let node = 0; node < size; node++) {
    let most = 0;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) most = Math.max(most, heat[fanin[edge]]);
    heat[node] += most;
  }
  for (let node = size - 1; node >= 0; node--) {
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      heat[fanin[edge]] = Math.max(heat[fanin[edge]], heat[node]);
  }
  return heat;
}
