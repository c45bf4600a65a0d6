import { type Circuit, faninsOf, fanoutCount, Gate, inverts } from '../../../design/netlist/circuit.js';
import { faninCone } from '../../../engines/analysis/cones.js';
import { scoap } from '../../../engines/analysis/scoap.js';
import { GOOD, Implication } from '../../../engines/atpg/implication.js';
import type { PointProblem } from '../method.js';
import { type Driver, edgesOf, type Point } from '../point.js';
import type { ConflictMetrics } from './metrics.js';

/** As in the paper's experiments. */
const MOST_CANDIDATES = 100;

/** Finds flip-flops of the design to drive control points. */
export class DriverSearch {
  private readonly state: Implication;
  private readonly sources: ReadonlySet<number>;
  private readonly unbound: ReadonlySet<number>;

  /** With `outsideFirst`, a flip-flop that does not feed the point's own net comes before any that does. */
  constructor(
    private readonly problem: PointProblem,
    private readonly metrics: ConflictMetrics,
    private readonly outsideFirst: boolean,
  ) {
    this.state = new Implication(problem.circuit, scoap(problem.circuit));
    this.sources = new Set(problem.drivers);
    this.unbound = new Set(problem.unboundDrivers);
  }

  /** The candidate with the least conflict that passes the check, drives nothing yet and is not among `refused`. */
  best(point: Point, others: readonly Point[], refused: ReadonlySet<number>): Driver | undefined {
    const { circuit, timing } = this.problem;
    const { needed, neededBehind, cone } = this.metrics;
    const supplied = Number(point.kind === 'or');
    const lines = edgesOf(circuit, point).map((edge) => circuit.size + edge);
    // The point wants its forcing value for the faults behind it, and the other for those before it.
    const forcing = lines.reduce((sum, line) => sum + neededBehind[2 * line + supplied], 0);
    const passing = lines.reduce((sum, line) => sum + cone[line] + neededBehind[2 * line + 1 - supplied], 0);
    const conflict = ({ node, inverted }: Driver): number => {
      const forces = supplied ^ Number(inverted);
      return Math.min(forcing, needed[2 * node + 1 - forces]) + Math.min(passing, needed[2 * node + forces]);
    };
    const inCone = faninCone(circuit, [point.node]);
    const busy = new Set(others.map(({ driver }) => driver?.node));
    const isOpen = (node: number): boolean =>
      (inCone[node] ? this.sources : this.unbound).has(node) && !busy.has(node) && !refused.has(node);
    const near = nearest(circuit, point.node, (node) => isOpen(node) && !(this.outsideFirst && inCone[node]));
    const spare = [...this.sources]
      .filter(isOpen)
      .filter((node) => !near.includes(node))
      .slice(0, MOST_CANDIDATES);
    return [near, spare]
      .flatMap((nodes) =>
        nodes
          .flatMap((node) => [false, true].map((inverted) => ({ node, inverted })))
          .sort((a, b) => conflict(a) - conflict(b)),
      )
      .find(
        (driver) => this.letsFaultsThrough(point, driver) && (timing?.fits([...others, { ...point, driver }]) ?? true),
      );
  }

  /** Sets the driver so that the point is transparent, and checks that this neither fixes the net nor shuts its way out. */
  letsFaultsThrough(point: Point, { node, inverted }: Driver): boolean {
    const { state } = this;
    const { circuit } = this.problem;
    const [input = node] = faninsOf(circuit, node);
    state.assign([2 * input + (Number(point.kind === 'and') ^ Number(inverted) ^ Number(inverts(circuit.gate[node])))]);
    const isOpen = (first: number): boolean => {
      let at = first;
      while (!(state.values[at] & GOOD) && fanoutCount(circuit, at) === 1)
        at = circuit.sink[circuit.fanout[circuit.fanoutStart[at]]];
      return !(state.values[at] & GOOD);
    };
    const passes =
      !(state.values[point.node] & GOOD) && edgesOf(circuit, point).every((edge) => isOpen(circuit.sink[edge]));
    state.undo(0);
    return passes;
  }
}

/** Searches back from the site, and then back from each gate that it reaches, breadth first. */
function nearest(circuit: Circuit, site: number, isWanted: (node: number) => boolean): number[] {
  const found: number[] = [];
  const [ahead, seen] = [new Set([site]), new Set<number>()];
  for (const start of ahead) {
    for (const queue = [start], visit = queue.values(); found.length < MOST_CANDIDATES; ) {
      const { value: node, done } = visit.next();
      if (done) break;
      if (seen.size === seen.add(node).size) continue;
      if (isWanted(node)) found.push(node);
      queue.push(...faninsOf(circuit, node));
    }
    if (found.length === MOST_CANDIDATES) break;
    for (const edge of circuit.fanout.subarray(circuit.fanoutStart[start], circuit.fanoutStart[start + 1]))
      if (circuit.gate[circuit.sink[edge]] !== Gate.Output) ahead.add(circuit.sink[edge]);
  }
  return found;
}
