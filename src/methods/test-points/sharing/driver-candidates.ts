import { type Circuit, controllingValue, faninsOf, Gate, inverts } from '../../../design/netlist/circuit.js';
import { faninCone, fanoutCone } from '../../../engines/analysis/cones.js';
import type { Driver, Point } from '../point.js';

/** The flip-flops that could drive a control point. The paper's make no new pair of launching and capturing flip-flops. */
export interface DriverCandidates {
  /** The base method's: in the point's fan-in by paths of one parity, not blocking its way out, at the opposite parity. */
  readonly base: Driver[];
  /** The others in its fan-in, in both polarities. */
  readonly relaxed: Driver[];
  /** The alternative selection's: outside its fan-in, but reaching every endpoint that it reaches. */
  readonly additional: Driver[];
  /** Beyond the paper: those that meet its effect last, or never, and so act most like a cell of its own. */
  readonly distant: Driver[];
}

const [EVEN, ODD] = [1, 2];

const MOST_EXAMINED = 200;
const LANES = 32;

/**
 * Yang, Nadeau-Dostie and Touba, 2009. `sources` are the nodes that show a flip-flop, and `unbound` those that may feed
 * any logic. No list has more than `most`.
 */
export function driverCandidates(
  circuit: Circuit,
  { node: site, kind }: Pick<Point, 'node' | 'kind'>,
  sources: readonly number[],
  most: number,
  unbound: readonly number[] = [],
): DriverCandidates {
  const inCone = faninCone(circuit, [site]);
  const behind = fanoutCone(circuit, [site]);
  const { parity, distance } = pathsTo(circuit, site);
  const inner = sources.filter((node) => inCone[node]).sort((a, b) => distance[a] - distance[b]);
  const bypasses = reconverging(circuit, site, behind);
  const opposite = (inner.length < 2 ? [] : inner)
    .filter((node) => parity[node] !== EVEN + ODD)
    .slice(0, LANES)
    .map((node) => ({ node, inverted: parity[node] === EVEN }));
  const open = leaveWayOut(circuit, site, Number(kind === 'and'), opposite);
  const base = opposite.filter((_, lane) => (open >> lane) & 1).slice(0, most);
  const bothWays = (node: number): Driver[] => [false, true].map((inverted) => ({ node, inverted }));

  const endpoints = circuit.outputs.filter((node) => behind[node]);
  const meeting = meetingDepths(circuit, site, behind);
  const additional: number[] = [];
  const outer = sources.filter((node) => !inCone[node] && bypasses[node]).sort((a, b) => meeting[a] - meeting[b]);
  for (const node of outer.slice(0, MOST_EXAMINED)) {
    if (additional.length >= most) break;
    const reached = fanoutCone(circuit, [node]);
    if (endpoints.every((endpoint) => reached[endpoint])) additional.push(node);
  }
  // Neighbours in the netlist tend to be neighbours on the chip.
  const gap = (node: number): number => Math.abs(node - (inner[0] ?? 0));
  const distant = unbound.filter((node) => !inCone[node]).sort((a, b) => meeting[b] - meeting[a] || gap(a) - gap(b));
  return {
    distant: distant.slice(0, most).map((node) => ({ node, inverted: false })),
    base,
    relaxed: inner
      .filter((node) => node !== site && !base.some((driver) => driver.node === node))
      .flatMap(bothWays)
      .slice(0, most),
    additional: additional.flatMap(bothWays).slice(0, most),
  };
}

/** By node: the parities of its paths to the site, and the gates on the shortest. */
function pathsTo(circuit: Circuit, site: number): { parity: Uint8Array; distance: Int32Array } {
  const parity = new Uint8Array(circuit.size);
  const distance = new Int32Array(circuit.size).fill(circuit.size);
  [parity[site], distance[site]] = [EVEN, 0];
  for (let node = site; node >= 0; node--) {
    if (!parity[node]) continue;
    const gate = circuit.gate[node];
    const isXor = controllingValue(gate) < 0 && gate !== Gate.Buf && gate !== Gate.Not;
    const own =
      isXor || parity[node] === EVEN + ODD ? EVEN + ODD : inverts(gate) ? EVEN + ODD - parity[node] : parity[node];
    for (const fanin of faninsOf(circuit, node)) {
      parity[fanin] |= own;
      distance[fanin] = Math.min(distance[fanin], distance[node] + 1);
    }
  }
  return { parity, distance };
}

/**
 * The paper's first rule, with a bit for each driver. Reconvergence is illegal only if the value that makes the point
 * transparent, `passing` at its gate, leaves some branch of the site with no path to an output.
 */
function leaveWayOut(circuit: Circuit, site: number, passing: number, drivers: readonly Driver[]): number {
  const { size, gate, faninStart, fanin, fanoutStart, fanout, sink } = circuit;
  /** By `2 * node + value`: the drivers that give it that value. */
  const known = new Int32Array(2 * size);
  for (const [lane, { node, inverted }] of drivers.entries())
    known[2 * node + (passing ^ Number(inverted))] |= 1 << lane;
  for (let node = 0; node < size; node++) {
    const [controlling, width] = [controllingValue(gate[node]), faninStart[node + 1] - faninStart[node]];
    if (node === site || width === 0 || (controlling < 0 && width > 1)) continue;
    const [decisive, flip] = [Math.max(controlling, 0), Number(inverts(gate[node]))];
    let all = -1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      known[2 * node + (decisive ^ flip)] |= known[2 * fanin[edge] + decisive];
      all &= known[2 * fanin[edge] + 1 - decisive];
    }
    known[2 * node + (decisive ^ flip ^ 1)] |= all;
  }
  const open = new Int32Array(size);
  for (let node = size - 1; node > site; node--) {
    open[node] = (gate[node] === Gate.Output ? -1 : open[node]) & ~(known[2 * node] | known[2 * node + 1]);
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) open[fanin[edge]] |= open[node];
  }
  return fanout
    .subarray(fanoutStart[site], fanoutStart[site + 1])
    .reduce((lanes, edge) => lanes & open[sink[edge]], -1);
}

/** By node: 1 if it reaches the logic behind the site by another way than through the site. */
function reconverging(circuit: Circuit, site: number, behind: Uint8Array): Uint8Array {
  const marks = behind.slice();
  for (let node = circuit.size - 1; node >= 0; node--) {
    if (marks[node] && node !== site) for (const fanin of faninsOf(circuit, node)) marks[fanin] = 1;
  }
  return marks;
}

/** By node: how many gates behind the site its effect first meets the site's. */
function meetingDepths(circuit: Circuit, site: number, behind: Uint8Array): Int32Array {
  const depth = new Int32Array(circuit.size).fill(circuit.size);
  depth[site] = 0;
  for (let node = site + 1; node < circuit.size; node++) {
    if (behind[node])
      for (const fanin of faninsOf(circuit, node)) depth[node] = Math.min(depth[node], depth[fanin] + 1);
  }
  for (let node = circuit.size - 1; node >= 0; node--) {
    if (node === site || depth[node] === circuit.size) continue;
    for (const fanin of faninsOf(circuit, node)) if (!behind[fanin]) depth[fanin] = Math.min(depth[fanin], depth[node]);
  }
  return depth;
}
