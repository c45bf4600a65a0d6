import type { FlatNetlist, Net, Pin } from '../netlist/flat-netlist.js';
import { EDGES, type Edge, RISE } from './cell-timing.js';
import type { WireLoad } from './liberty-tables.js';
import { lookUp } from './table.js';
import {
  type AddedCell,
  buildGraph,
  type Element,
  type Node,
  type Terminal,
  type TimingGraph,
} from './timing-graph.js';
import type { TimingLibrary } from './timing-library.js';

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
  const graph = buildGraph(netlist, library, added);
  const analysis = new Analysis(graph, library.unit === 'ns' ? library.wireLoad : undefined);
  const { arrivals, remaining, delay } = analysis;
  const latest = (net: Net, timeAt: (slot: number) => number): number => {
    const node = graph.nodeOf.get(net);
    return node ? Math.max(...EDGES.map((edge) => timeAt(slotOf(node, edge)))) : Number.NEGATIVE_INFINITY;
  };
  return {
    unit: library.unit,
    delay,
    path: analysis.criticalPath(),
    untimed: graph.untimed,
    arrival: (net) => latest(net, (slot) => arrivals[slot]),
    slack: (net) => Math.max(0, delay - latest(net, (slot) => arrivals[slot] + remaining[slot])),
    slackAt: ({ cell, index }) =>
      Math.max(0, delay - analysis.longestThrough(graph.elements.get(cell) as Element, index)),
  };
}

/** Times are held per node and edge. */
function slotOf({ rank }: Node, edge: Edge): number {
  return 2 * rank + edge;
}

const NO_SLOT = -1;

class Analysis {
  delay = 0;
  readonly arrivals: Float64Array;
  /** The longest way on from here to the end of a path. */
  readonly remaining: Float64Array;
  private readonly slews: Float64Array;
  /** Where the latest arrival comes from, and through which pin. */
  private readonly causes: Int32Array;
  private readonly latestDrivers: (Terminal | undefined)[];
  private readonly wireLengths: Float64Array;
  private end?: { readonly slot: number; readonly check?: Terminal };
  /** Triples of source slot, target slot and delay, in the order of signal flow. */
  private readonly steps: number[] = [];

  constructor(
    { nodes, outputs, checks }: TimingGraph,
    private readonly wire?: WireLoad,
  ) {
    const slots = 2 * nodes.length;
    this.arrivals = new Float64Array(slots).fill(Number.NEGATIVE_INFINITY);
    this.remaining = this.arrivals.slice();
    this.slews = new Float64Array(slots);
    this.causes = new Int32Array(slots).fill(NO_SLOT);
    this.latestDrivers = new Array(slots).fill(undefined);
    this.wireLengths = Float64Array.from(nodes, ({ fanout }) => wire?.lengthAt(fanout) ?? 0);

    for (const node of nodes) this.propagate(node);
    for (const node of outputs) {
      for (const edge of EDGES) this.endPath(slotOf(node, edge), this.wireDelay(node, edge, 0));
    }
    for (const check of checks) {
      const node = check.element.nodes[check.index] as Node;
      const { setups, capacitance } = check.element.timing[check.index];
      for (const { edge, time } of setups) {
        const slot = slotOf(node, edge);
        this.endPath(slot, this.wireDelay(node, edge, capacitance[edge]) + lookUp(time, this.slews[slot], 0), check);
      }
    }
    const { steps, remaining } = this;
    for (let at = steps.length - 3; at >= 0; at -= 3) {
      remaining[steps[at]] = Math.max(remaining[steps[at]], remaining[steps[at + 1]] + steps[at + 2]);
    }
  }

  longestThrough({ nodes, timing }: Element, index: number): number {
    const { arrivals, remaining, slews } = this;
    const source = nodes[index];
    if (!source) return Number.NEGATIVE_INFINITY;
    const atPin = (edge: Edge): number =>
      arrivals[slotOf(source, edge)] + this.wireDelay(source, edge, timing[index].capacitance[edge]);
    const ending = timing[index].setups.map(
      ({ edge, time }) => atPin(edge) + lookUp(time, slews[slotOf(source, edge)], 0),
    );
    const passing = nodes.flatMap((node, output) =>
      node
        ? timing[output].arcs
            .filter(({ from }) => from === index)
            .map(
              ({ fromEdge, edge, delay }) =>
                atPin(fromEdge) +
                lookUp(delay, slews[slotOf(source, fromEdge)], this.loadOf(node, edge)) +
                remaining[slotOf(node, edge)],
            )
        : [],
    );
    return Math.max(...ending, ...passing);
  }

  criticalPath(): PathStep[] {
    const path: PathStep[] = [];
    const add = (slot: number, terminal: Terminal | undefined): void => {
      const cell = terminal?.element.cell;
      const edge = slot % 2 === RISE ? 'rise' : 'fall';
      if (cell) path.push({ pin: { cell, index: terminal.index }, edge, arrival: this.arrivals[slot] });
    };
    if (this.end) add(this.end.slot, this.end.check);
    for (let slot = this.end?.slot ?? NO_SLOT; slot !== NO_SLOT; slot = this.causes[slot])
      add(slot, this.latestDrivers[slot]);
    return path.reverse();
  }

  private propagate(node: Node): void {
    const { arrivals, slews } = this;

    if (node.isInput) for (const edge of EDGES) arrivals[slotOf(node, edge)] = 0;
    for (const driver of node.drivers) {
      const { timing, nodes } = driver.element;
      for (const { from, fromEdge, edge, delay, slew } of timing[driver.index].arcs) {
        const slot = slotOf(node, edge);
        const load = this.loadOf(node, edge);
        let cause = NO_SLOT;
        let time = 0;
        if (from !== undefined) {
          const source = nodes[from];
          // A source that comes later closes a loop, which is cut here.
          if (!source || source.rank >= node.rank) continue;
          cause = slotOf(source, fromEdge);
          if (arrivals[cause] === Number.NEGATIVE_INFINITY) continue;
          time = this.wireDelay(source, fromEdge, timing[from].capacitance[fromEdge]);
        }
        const inputSlew = cause === NO_SLOT ? 0 : slews[cause];
        time += lookUp(delay, inputSlew, load);
        slews[slot] = Math.max(slews[slot], lookUp(slew, inputSlew, load));
        if (cause !== NO_SLOT) {
          this.steps.push(cause, slot, time);
          time += arrivals[cause];
        }
        if (time > arrivals[slot]) {
          arrivals[slot] = time;
          this.causes[slot] = cause;
          this.latestDrivers[slot] = driver;
        }
      }
    }
  }

  private loadOf({ rank, pinLoad }: Node, edge: Edge): number {
    return pinLoad[edge] + this.wireLengths[rank] * (this.wire?.capacitance ?? 0);
  }

  /** The Elmore delay from the driver to a sink of the given capacitance. */
  private wireDelay({ rank, fanout, pinLoad }: Node, edge: Edge, sink: number): number {
    const { wire } = this;
    if (!wire || wire.tree === 'best_case_tree') return 0;
    const length = this.wireLengths[rank];
    if (wire.tree === 'worst_case_tree') return length * wire.resistance * (length * wire.capacitance + pinLoad[edge]);
    const branch = length / Math.max(1, fanout);
    return branch * wire.resistance * (branch * wire.capacitance + sink);
  }

  private endPath(slot: number, rest: number, check?: Terminal): void {
    this.remaining[slot] = Math.max(this.remaining[slot], rest);
    if (this.arrivals[slot] + rest > this.delay) {
      this.delay = this.arrivals[slot] + rest;
      this.end = { slot, check };
    }
  }
}
