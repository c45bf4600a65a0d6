import { type Circuit, controllingValue, Gate, inverts, type Line } from '../../../design/netlist/circuit.js';
import type { Force, LinkState } from './link-state.js';

/** The paper's areas. */
const [MULTIPLEXER, FORCING_GATE] = [2, 1];

/** A multiplexer at `entry`, and the constants that carry its value on to a flip-flop. */
export interface Route {
  readonly cost: number;
  readonly entry?: Line;
  readonly forces: readonly Force[];
}

const NONE: Route = { cost: Infinity, forces: [] };

/**
 * TPTIME's recursion: the cheapest way to scan the flip-flop at `output` with gates only on pins that have slack for
 * them. It looks no further back than the lines with one path to the flip-flop.
 */
export function cheapestRoute(
  state: LinkState,
  output: number,
  hasSlack: (edge: number, isMultiplexer: boolean) => boolean,
): Route {
  const { circuit } = state;
  const { size, gate, faninStart, fanin } = circuit;
  const paths = pathCounts(circuit, output);
  const cheapest = (routes: readonly Route[]): Route =>
    routes.reduce((best, route) => (route.cost < best.cost ? route : best), NONE);
  const together = (routes: readonly Route[]): Route => ({
    cost: routes.reduce((sum, { cost }) => sum + cost, 0),
    entry: routes.find(({ entry }) => entry !== undefined)?.entry,
    forces: routes.flatMap(({ forces }) => forces),
  });
  const known = new Map<string, Route>();
  /** `level` is undefined for the scan value. */
  const routeTo = (edge: number, level?: number): Route => {
    const key = `${edge} ${level}`;
    if (!known.has(key)) known.set(key, search(edge, level));
    return known.get(key) as Route;
  };
  const search = (edge: number, level?: number): Route => {
    const [line, node] = [size + edge, fanin[edge]];
    if (state.levelOn(edge) === level) return { cost: 0, forces: [] };
    if (state.forceOn(edge) >= 0) return NONE;
    if (hasSlack(edge, level === undefined))
      return level === undefined
        ? { cost: MULTIPLEXER, entry: line, forces: [] }
        : { cost: FORCING_GATE, forces: [{ line, level }] };
    if (gate[node] < Gate.Buf || (level === undefined && paths.get(node) !== 1)) return NONE;
    const pins = Array.from({ length: faninStart[node + 1] - faninStart[node] }, (_, pin) => faninStart[node] + pin);
    const controlling = controllingValue(gate[node]);
    const passing = (pin: number): Route =>
      controlling < 0 ? cheapest([routeTo(pin, 0), routeTo(pin, 1)]) : routeTo(pin, 1 - controlling);
    if (level === undefined)
      return cheapest(pins.map((way) => together(pins.map((pin) => (pin === way ? routeTo(pin) : passing(pin))))));
    const wanted = level ^ Number(inverts(gate[node]));
    if (controlling < 0)
      return cheapest(pins.map((odd) => together(pins.map((pin) => routeTo(pin, pin === odd ? wanted : 0)))));
    return (wanted === controlling ? cheapest : together)(pins.map((pin) => routeTo(pin, wanted)));
  };
  return routeTo(faninStart[output]);
}

/** By node before the output: its paths there, counted up to 2. */
function pathCounts({ faninStart, fanin }: Circuit, output: number): Map<number, number> {
  const cone = new Set([output]);
  for (const node of cone) for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) cone.add(fanin[edge]);
  const paths = new Map([[output, 1]]);
  for (const node of [...cone].sort((a, b) => b - a)) {
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      paths.set(fanin[edge], Math.min(2, (paths.get(fanin[edge]) ?? 0) + (paths.get(node) as number)));
  }
  return paths;
}
