import { type Circuit, controllingValue, faninsOf, Gate, inverts } from '../../../design/netlist/circuit.js';
import { faninCone, fanoutCone } from '../../../engines/analysis/cones.js';
import type { Driver } from '../point.js';

/** The flip-flops that could drive a control point. The paper's make no new pair of launching and capturing flip-flops. */
export interface DriverCandidates {
  /** The base method's: in the point's fan-in by paths of one parity, not reconverging behind it, at the opposite parity. */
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

/**
 * Yang, Nadeau-Dostie and Touba, 2009. `sources` are the nodes that show a flip-flop, and `unbound` those that may feed
 * any logic. No list has more than `most`.
 */
export function driverCandidates(
  circuit: Circuit,
  site: number,
  sources: readonly number[],
  most: number,
  unbound: readonly number[] = [],
): DriverCandidates {
  const inCone = faninCone(circuit, [site]);
  const behind = fanoutCone(circuit, [site]);
  const { parity, distance } = pathsTo(circuit, site);
  const inner = sources.filter((node) => inCone[node]).sort((a, b) => distance[a] - distance[b]);
  const bypasses = reconverging(circuit, site, behind);
  const base = inner.length < 2 ? [] : inner.filter((node) => parity[node] !== EVEN + ODD && !bypasses[node]);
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
    base: base.slice(0, most).map((node) => ({ node, inverted: parity[node] === EVEN })),
    relaxed: inner
      .filter((node) => node !== site && !base.includes(node))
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
