import type { CellType } from './cell-type.js';
import { type Circuit, fanoutCount, Gate, type Line } from './circuit.js';
import { CircuitBuilder } from './circuit-builder.js';
import { type ControlNetworks, findControlNetworks } from './control-networks.js';
import { BIT_1 } from './design.js';
import { type Expression, namesIn } from './expression.js';
import {
  type Cell,
  type FlatNetlist,
  type Net,
  netName,
  type Pin,
  type PortBit,
  pinIndex,
  pinName,
  portName,
} from './flat-netlist.js';

/**
 * The design with each flip-flop cut into an input and an output. The circuit's inputs are `inputs`, then `flipFlops`;
 * its outputs are `outputs`, then `flipFlops`. Cells are expanded into gates, but faults sit only on nets and pins.
 */
export interface FullScanView extends ControlNetworks {
  readonly netlist: FlatNetlist;
  readonly circuit: Circuit;
  readonly inputs: readonly PortBit[];
  readonly outputs: readonly PortBit[];
  readonly flipFlops: readonly Cell[];
  /** By node: the net that it drives, unless it lies inside a cell. */
  readonly netOfNode: readonly (Net | undefined)[];
  /** By edge: the pin or output port at its end, unless it lies inside a cell. */
  readonly sinkOfEdge: readonly (Pin | PortBit | undefined)[];
  /** Every net, then every branch of a net with several sinks. */
  readonly sites: readonly Line[];
}

export function siteName({ circuit, netOfNode, sinkOfEdge }: FullScanView, line: Line): string {
  if (line < circuit.size) return netName(netOfNode[line] as Net);
  const sink = sinkOfEdge[line - circuit.size] as Pin | PortBit;
  return 'cell' in sink ? pinName(sink) : `${portName(sink)}/port`;
}

interface Operand {
  readonly node: number;
  readonly sink?: Pin | PortBit;
}

const GATES = { and: [Gate.And, Gate.Nand], or: [Gate.Or, Gate.Nor], xor: [Gate.Xor, Gate.Xnor] } as const;
const SUPPLY_NAME = /^(gnd|vss|vdd|vcc|vpwr|vgnd)$/i;

/** `logic` is the netlist's cells without storage, in topological order. */
export function buildFullScanView(netlist: FlatNetlist, logic: readonly Cell[]): FullScanView {
  const networks = findControlNetworks(netlist);
  const { clocks, controlOnly } = networks;
  const builder = new CircuitBuilder();
  const nodeOfNet = new Map<Net, number>();
  const netOfNode: (Net | undefined)[] = [];
  const sinkOfEdge: (Pin | PortBit | undefined)[] = [];

  const add = (gate: Gate, operands: readonly Operand[] = []): number => {
    for (const { sink } of operands) sinkOfEdge.push(sink);
    netOfNode.push(undefined);
    return builder.add(
      gate,
      operands.map(({ node }) => node),
    );
  };
  const place = (net: Net, node: number): number => {
    nodeOfNet.set(net, node);
    if (!controlOnly.has(net)) netOfNode[node] = net;
    return node;
  };
  // A net with no node yet is tied to a constant, or is undriven and matters to nothing.
  const nodeOf = (net: Net): number =>
    nodeOfNet.get(net) ?? place(net, add(net.driver?.kind === 'constant' && net.driver.value ? Gate.One : Gate.Zero));

  /** Gives the function that expands one cell's expressions into gates. */
  const expander = (cell: Cell, state = -1): ((expression: Expression) => Operand) => {
    const buffered = new Map<string, Operand>();
    const operand = (name: string): Operand => {
      if (name === cell.type.storage?.state) return { node: state };
      if (name === cell.type.storage?.invertedState) return { node: add(Gate.Not, [{ node: state }]) };
      const index = pinIndex(cell.type, name);
      const net = cell.nets[index];
      if (!net) return { node: add(cell.bits[index] === BIT_1 ? Gate.One : Gate.Zero) };
      const direct = { node: nodeOf(net), sink: { cell, index } };
      if (!repeatedNames(cell.type).has(name)) return direct;
      // A pin must be one edge, so that one fault on it reaches all its uses inside the cell.
      if (!buffered.has(name)) buffered.set(name, { node: add(Gate.Buf, [direct]) });
      return buffered.get(name) as Operand;
    };
    const expand = (expression: Expression, inverted = false): Operand => {
      switch (expression.op) {
        case 'not':
          return expand(expression.operand, !inverted);
        case 'constant':
          return { node: add(expression.value === inverted ? Gate.Zero : Gate.One) };
        case 'name':
          return inverted ? { node: add(Gate.Not, [operand(expression.name)]) } : operand(expression.name);
        default: {
          const operands = expression.operands.map((inner) => expand(inner));
          return { node: add(GATES[expression.op][Number(inverted)], operands) };
        }
      }
    };
    return expand;
  };
  const addOutputs = (cell: Cell, state?: number): void => {
    const expand = expander(cell, state);
    cell.type.pins.forEach((pin, index) => {
      const net = cell.nets[index];
      if (!net || pin.direction !== 'output' || !pin.function || controlOnly.has(net)) return;
      const value = expand(pin.function);
      place(net, isBareName(pin.function) ? add(Gate.Buf, [value]) : value.node);
    });
  };

  const supplies = new Set(
    netlist.cells.flatMap(({ type, nets }) => nets.filter((_, index) => type.pins[index].direction === 'power')),
  );
  const inputs = netlist.ports.filter(({ signal, net }) => {
    const isSupply = net.sinks.length === 0 && !net.isOutput && (supplies.has(net) || SUPPLY_NAME.test(signal.name));
    return signal.direction === 'input' && !isSupply && !(clocks.has(net) && controlOnly.has(net));
  });
  const outputs = netlist.ports.filter(({ signal }) => signal.direction === 'output');
  const flipFlops = netlist.cells.filter(({ type }) => type.storage);

  for (const { net } of inputs) place(net, add(Gate.Input));
  const states = flipFlops.map(() => add(Gate.Input));
  for (const [index, cell] of flipFlops.entries()) addOutputs(cell, states[index]);
  for (const cell of logic) addOutputs(cell);
  for (const port of outputs) add(Gate.Output, [{ node: nodeOf(port.net), sink: port }]);
  for (const [index, cell] of flipFlops.entries()) {
    add(Gate.Output, [expander(cell, states[index])(cell.type.storage?.next as Expression)]);
  }

  const circuit = builder.build();
  const sites: Line[] = [];
  for (const [node, net] of netOfNode.entries()) if (net) sites.push(node);
  for (const [edge, sink] of sinkOfEdge.entries()) {
    if (sink && fanoutCount(circuit, circuit.fanin[edge]) > 1) sites.push(circuit.size + edge);
  }
  return { ...networks, netlist, circuit, inputs, outputs, flipFlops, netOfNode, sinkOfEdge, sites };
}

/** Whether the expression expands to no gate of its own. */
function isBareName(expression: Expression, inverted = false): boolean {
  return expression.op === 'not' ? isBareName(expression.operand, !inverted) : expression.op === 'name' && !inverted;
}

const repeatedByType = new WeakMap<CellType, Set<string>>();

function repeatedNames(type: CellType): Set<string> {
  let repeated = repeatedByType.get(type);
  if (!repeated) {
    const uses = [type.storage?.next, ...type.pins.map((pin) => pin.function)].flatMap((e) => (e ? namesIn(e) : []));
    repeated = new Set(uses.filter((name, index) => uses.indexOf(name) !== index));
    repeatedByType.set(type, repeated);
  }
  return repeated;
}

/** The node of each net that its name identifies. An escaped name can spell a path or a bus bit that exists too. */
export function nodesByNetName({ netOfNode }: FullScanView): Map<string, number> {
  const nodes = new Map<string, number>();
  for (const [node, net] of netOfNode.entries()) if (net) nodes.set(netName(net), node);
  return nodes;
}
