import type { FlatNetlist, Net, Pin } from '../../design/netlist/flat-netlist.js';
import { type Arc, EDGES, type Edge, RISE } from './cell-timing.js';
import type { WireLoad } from './liberty-tables.js';
import { lookUp } from './table.js';
import { type AddedCell, NONE, TimingGraph } from './timing-graph.js';
import type { TimingLibrary } from './timing-library.js';

/** Times that differ by less than this are equal, but for the order in which their delays were summed. */
export const TIME_ROUNDING = 1e-9;

export interface PathStep {
  readonly pin: Pin;
  readonly edge: 'rise' | 'fall';
  readonly arrival: number;
}

export interface Timing {
  readonly unit: 'ns' | 'gates';
  /** Of the critical path, setup time included. */
  readonly delay: number;
  /** The output pins along the critical path, then the pin that checks it, if any. Added cells are left out. */
  readonly path: readonly PathStep[];
  /** The cell types in use that have no tables, and so count as taking no time. */
  readonly untimed: readonly string[];
  /** At the net's driver; -Infinity if it never changes. */
  arrival(net: Net): number;
  /** How much later the net could settle without raising `delay`; Infinity if it is on no path. */
  slack(net: Net): number;
  /** The same for the paths through one input pin. */
  slackAt(pin: Pin): number;
}

/** Static timing with ideal clocks, and inputs that change at time 0. */
export function analyseTiming(netlist: FlatNetlist, library: TimingLibrary, added: readonly AddedCell[] = []): Timing {
  const graph = new TimingGraph(netlist, library, added);
  const analysis = new Analysis(graph, library.unit === 'ns' ? library.wireLoad : undefined);
  const { arrivals, delay } = analysis;
  const through = (slot: number): number => arrivals[slot] + analysis.remaining()[slot];
  return {
    unit: library.unit,
    delay,
    path: analysis.criticalPath(),
    untimed: [...graph.untimed],
    arrival: ({ id }) => Math.max(arrivals[2 * id], arrivals[2 * id + 1]),
    slack: ({ id }) => Math.max(0, delay - Math.max(through(2 * id), through(2 * id + 1))),
    slackAt: (pin) => Math.max(0, delay - analysis.longestThrough(graph.terminalOf(pin))),
  };
}

/** Times are held per node and edge. */
function slotOf(node: number, edge: Edge): number {
  return 2 * node + edge;
}

class Analysis {
  delay = 0;
  readonly arrivals: Float64Array;
  private readonly slews: Float64Array;
  /** Where the latest arrival comes from, and through which terminal. */
  private readonly causes: Int32Array;
  private readonly latestDrivers: Int32Array;
  private readonly wireLengths: Float64Array;
  private end = { slot: NONE, check: NONE };
  private readonly onward: Float64Array;
  private isTracedBack = false;

  constructor(
    private readonly graph: TimingGraph,
    private readonly wire?: WireLoad,
  ) {
    const { order, outputs, checks, fanout } = graph;
    const slots = 2 * fanout.length;
    this.arrivals = new Float64Array(slots).fill(Number.NEGATIVE_INFINITY);
    this.onward = this.arrivals.slice();
    this.slews = new Float64Array(slots);
    this.causes = new Int32Array(slots).fill(NONE);
    this.latestDrivers = this.causes.slice();
    this.wireLengths = new Float64Array(fanout).map((sinks) => wire?.lengthAt(sinks) ?? 0);

    for (const node of order) this.propagate(node);
    for (const node of outputs) {
      for (const edge of EDGES) this.endPath(slotOf(node, edge), this.wireDelay(node, edge, 0));
    }
    for (const check of checks) {
      const node = graph.nodeAt[check];
      const { setups, capacitance } = graph.pinTiming(check);
      for (const { edge, time } of setups) {
        const slot = slotOf(node, edge);
        this.endPath(slot, this.wireDelay(node, edge, capacitance[edge]) + lookUp(time, this.slews[slot], 0), check);
      }
    }
  }

  /** By slot: the longest way on from there to the end of a path. */
  remaining(): Float64Array {
    const { graph, onward } = this;
    for (let rank = this.isTracedBack ? -1 : graph.order.length - 1; rank >= 0; rank--) {
      const node = graph.order[rank];
      for (let driver = graph.firstDriver[node]; driver !== NONE; driver = graph.nextDriver[driver]) {
        for (const arc of graph.pinTiming(driver).arcs) {
          const cause = this.causeOf(driver, arc);
          if (cause !== NONE)
            onward[cause] = Math.max(onward[cause], onward[slotOf(node, arc.edge)] + this.timeOf(driver, arc, cause));
        }
      }
    }
    this.isTracedBack = true;
    return onward;
  }

  longestThrough(terminal: number): number {
    const { graph, arrivals, slews } = this;
    const source = graph.nodeAt[terminal];
    if (source === NONE) return Number.NEGATIVE_INFINITY;
    const first = graph.firstBeside(terminal);
    const { capacitance, setups } = graph.pinTiming(terminal);
    const atPin = (edge: Edge): number =>
      arrivals[slotOf(source, edge)] + this.wireDelay(source, edge, capacitance[edge]);
    const ending = setups.map(({ edge, time }) => atPin(edge) + lookUp(time, slews[slotOf(source, edge)], 0));
    const passing = graph.elementTiming(terminal).flatMap(({ arcs }, output) => {
      const node = graph.nodeAt[first + output];
      return arcs
        .filter(({ from }) => node !== NONE && from === terminal - first)
        .map(
          ({ fromEdge, edge, delay }) =>
            atPin(fromEdge) +
            lookUp(delay, slews[slotOf(source, fromEdge)], this.loadOf(node, edge)) +
            this.remaining()[slotOf(node, edge)],
        );
    });
    return Math.max(...ending, ...passing);
  }

  criticalPath(): PathStep[] {
    const path: PathStep[] = [];
    const add = (slot: number, terminal: number): void => {
      const pin = terminal === NONE ? undefined : this.graph.pinAt(terminal);
      if (pin) path.push({ pin, edge: slot % 2 === RISE ? 'rise' : 'fall', arrival: this.arrivals[slot] });
    };
    add(this.end.slot, this.end.check);
    for (let { slot } = this.end; slot !== NONE; slot = this.causes[slot]) add(slot, this.latestDrivers[slot]);
    return path.reverse();
  }

  private propagate(node: number): void {
    const { graph, arrivals, slews } = this;
    if (graph.isInput[node]) for (const edge of EDGES) arrivals[slotOf(node, edge)] = 0;
    for (let driver = graph.firstDriver[node]; driver !== NONE; driver = graph.nextDriver[driver]) {
      for (const arc of graph.pinTiming(driver).arcs) {
        const cause = this.causeOf(driver, arc);
        if (cause === NONE && arc.from !== undefined) continue;
        const slot = slotOf(node, arc.edge);
        const inputSlew = cause === NONE ? 0 : slews[cause];
        slews[slot] = Math.max(slews[slot], lookUp(arc.slew, inputSlew, this.loadOf(node, arc.edge)));
        const time = this.timeOf(driver, arc, cause) + (cause === NONE ? 0 : arrivals[cause]);
        if (time > arrivals[slot]) {
          arrivals[slot] = time;
          this.causes[slot] = cause;
          this.latestDrivers[slot] = driver;
        }
      }
    }
  }

  /** The slot where an arc starts, if a change gets there. A source that comes later closes a loop, which is cut here. */
  private causeOf(driver: number, { from, fromEdge }: Arc): number {
    const { graph } = this;
    const source = from === undefined ? NONE : graph.nodeAt[graph.firstBeside(driver) + from];
    if (source === NONE || graph.rank[source] >= graph.rank[graph.nodeAt[driver]]) return NONE;
    return this.arrivals[slotOf(source, fromEdge)] === Number.NEGATIVE_INFINITY ? NONE : slotOf(source, fromEdge);
  }

  /** Along the wire from `cause`, and through the cell. */
  private timeOf(driver: number, { from, fromEdge, edge, delay }: Arc, cause: number): number {
    const load = this.loadOf(this.graph.nodeAt[driver], edge);
    if (from === undefined) return lookUp(delay, 0, load);
    const sink = this.graph.elementTiming(driver)[from].capacitance[fromEdge];
    return this.wireDelay(cause >> 1, fromEdge, sink) + lookUp(delay, this.slews[cause], load);
  }

  private loadOf(node: number, edge: Edge): number {
    return this.graph.pinLoad[slotOf(node, edge)] + this.wireLengths[node] * (this.wire?.capacitance ?? 0);
  }

  /** The Elmore delay from the driver to a sink of the given capacitance. */
  private wireDelay(node: number, edge: Edge, sink: number): number {
    const { wire, graph } = this;
    if (!wire || wire.tree === 'best_case_tree') return 0;
    const length = this.wireLengths[node];
    if (wire.tree === 'worst_case_tree')
      return length * wire.resistance * (length * wire.capacitance + graph.pinLoad[slotOf(node, edge)]);
    const branch = length / Math.max(1, graph.fanout[node]);
    return branch * wire.resistance * (branch * wire.capacitance + sink);
  }

  private endPath(slot: number, rest: number, check = NONE): void {
    this.onward[slot] = Math.max(this.onward[slot], rest);
    if (this.arrivals[slot] + rest > this.delay) {
      this.delay = this.arrivals[slot] + rest;
      this.end = { slot, check };
    }
  }
}
