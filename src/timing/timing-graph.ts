import type { CellType } from '../netlist/cell-type.js';
import type { Cell, FlatNetlist, Net, Pin } from '../netlist/flat-netlist.js';
import { type CellTiming, EDGES } from './cell-timing.js';
import type { TimingLibrary } from './timing-library.js';

/** A cell that the netlist lacks, such as a test point or a scan multiplexer. Its other inputs are steady. */
export interface AddedCell {
  readonly type: CellType;
  /** The input of `type` that takes the signal. */
  readonly input: string;
  readonly net: Net;
  /** What its first output feeds in place of `net`: all of the net's sinks, or some. Absent if it only loads the net. */
  readonly feeds?: 'all' | Pin | readonly Pin[];
}

/** A cell's timing, and the node at each pin. */
export interface Element {
  readonly cell?: Cell;
  readonly timing: CellTiming;
  readonly nodes: (Node | undefined)[];
}

export interface Terminal {
  readonly element: Element;
  readonly index: number;
}

/** A net, or the part of one behind an added cell. */
export class Node {
  readonly drivers: Terminal[] = [];
  /** The capacitance of its pins, by edge. */
  readonly pinLoad = [0, 0];
  fanout = 0;
  isInput = false;
  /** Its place in the order of signal flow. */
  rank = -1;
}

export interface TimingGraph {
  /** Each after the nodes that it depends on, except where a loop is cut. */
  readonly nodes: readonly Node[];
  readonly nodeOf: ReadonlyMap<Net, Node>;
  readonly elements: ReadonlyMap<Cell, Element>;
  readonly outputs: readonly Node[];
  /** The pins with a setup time. */
  readonly checks: readonly Terminal[];
  readonly untimed: readonly string[];
}

export function buildGraph(netlist: FlatNetlist, library: TimingLibrary, added: readonly AddedCell[]): TimingGraph {
  const nodeOf = new Map<Net, Node>();
  const driverSide = (net: Net): Node => nodeOf.get(net) ?? (nodeOf.set(net, new Node()).get(net) as Node);
  const behindAdded = new Map<Net, Node>();
  const sinkSide = (net: Net): Node => behindAdded.get(net) ?? driverSide(net);
  const rewired = new Map<Cell, Node[]>();
  const addedNodes: Node[] = [];
  const checks: Terminal[] = [];
  const elements = new Map<Cell, Element>();
  const untimed = new Set<string>();

  const connect = (type: CellType, nodes: (Node | undefined)[], cell?: Cell): void => {
    const { timing, hasTables } = library.timingOf(type);
    if (!hasTables && library.unit === 'ns' && timing.some(({ arcs }) => arcs.length > 0)) untimed.add(type.name);
    const element = { cell, timing, nodes };
    if (cell) elements.set(cell, element);
    for (const [index, node] of nodes.entries()) {
      const { direction } = type.pins[index];
      if (!node || direction === 'power') continue;
      const { capacitance, arcs, setups } = timing[index];
      for (const edge of EDGES) node.pinLoad[edge] += capacitance[edge];
      if (direction !== 'output') node.fanout++;
      if (arcs.length > 0) node.drivers.push({ element, index });
      if (setups.length > 0) checks.push({ element, index });
    }
  };

  for (const { type, input, net, feeds } of added) {
    const pins = feeds === 'all' ? undefined : feeds && [feeds].flat();
    const pin = pins?.[0];
    const source = (pin && rewired.get(pin.cell)?.[pin.index]) ?? sinkSide(net);
    const result = feeds && new Node();
    const output = type.pins.find(({ direction }) => direction === 'output');
    connect(
      type,
      type.pins.map((own) => (own.name === input ? source : own === output ? result : undefined)),
    );
    if (!result) continue;
    addedNodes.push(result);
    if (!pins) behindAdded.set(net, result);
    for (const { cell, index } of pins ?? [])
      rewired.set(cell, Object.assign(rewired.get(cell) ?? [], { [index]: result }));
  }
  for (const cell of netlist.cells) {
    const own = rewired.get(cell);
    const nodes = cell.nets.map(
      (net, index) =>
        net && (own?.[index] ?? (cell.type.pins[index].direction === 'input' ? sinkSide : driverSide)(net)),
    );
    connect(cell.type, nodes, cell);
  }
  const outputs: Node[] = [];
  for (const { signal, net } of netlist.ports) {
    if (signal.direction !== 'output') driverSide(net).isInput = true;
    if (signal.direction !== 'input') outputs.push(sinkSide(net));
  }
  for (const node of outputs) node.fanout++;
  return {
    nodes: inFlowOrder([...nodeOf.values(), ...addedNodes]),
    nodeOf,
    elements,
    outputs,
    checks,
    untimed: [...untimed],
  };
}

/** Depth first, without recursion, since logic can be deeper than the stack. */
function inFlowOrder(stack: Node[]): Node[] {
  const OPEN = -2;
  const ordered: Node[] = [];
  while (stack.length > 0) {
    const node = stack[stack.length - 1];
    if (node.rank !== -1) {
      if (node.rank === OPEN) node.rank = ordered.push(node) - 1;
      stack.pop();
      continue;
    }
    node.rank = OPEN;
    for (const { element, index } of node.drivers) {
      for (const { from } of element.timing[index].arcs) {
        const source = from === undefined ? undefined : element.nodes[from];
        if (source?.rank === -1 && source !== stack[stack.length - 1]) stack.push(source);
      }
    }
  }
  return ordered;
}
