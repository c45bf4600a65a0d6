import { poweredNets, supplyLevel } from './black-boxes.js';
import { driverCells, inputPins, outputNets, type Role, roleOf } from './cell-roles.js';
import { type Circuit, fanoutCount, Gate, type Line } from './circuit.js';
import type { ControlNetworks } from './control-networks.js';
import type { Expression } from './expression.js';
import {
  type Cell,
  type FlatNetlist,
  type Net,
  netName,
  type Pin,
  type PortBit,
  pinName,
  portName,
} from './flat-netlist.js';
import type { CellOrder } from './order-cells.js';
import { type BusNodes, type NodeOfNet, ViewBuilder } from './view-builder.js';

/**
 * The design with each flip-flop cut into an input and an output. The circuit's inputs are `inputs`, then `flipFlops`;
 * its outputs are `outputs`, then `flipFlops`. Further inputs and outputs follow for whatever else the design can
 * give or notice: latches, boxes, `inout` ports, floating buses, and clocks and resets that logic makes.
 * Cells are expanded into gates, but faults sit only on nets and pins.
 */
export interface FullScanView {
  readonly netlist: FlatNetlist;
  readonly networks: ControlNetworks;
  readonly circuit: Circuit;
  readonly inputs: readonly PortBit[];
  readonly outputs: readonly PortBit[];
  readonly flipFlops: readonly Cell[];
  /** The input node that holds each latch's state, and the output node that takes its data. */
  readonly latches: ReadonlyMap<Cell, { readonly state: number; readonly next: number }>;
  /** Cells that are not expanded: their pins are inputs and outputs of the view. */
  readonly boxes: ReadonlySet<Cell>;
  /** The nets that boxes or the outside may drive. */
  readonly foreign: ReadonlySet<Net>;
  /** The nets whose drivers are all three-state logic. */
  readonly buses: ReadonlyMap<Net, BusNodes>;
  /** The supply ports, with their levels. */
  readonly supplies: ReadonlyMap<Net, 0 | 1>;
  readonly nodeOfNet: Pick<NodeOfNet, 'get' | 'has'>;
  /** By node: the net that it drives, unless it lies inside a cell. */
  readonly netOfNode: readonly (Net | undefined)[];
  /** By edge: the pin or output port at its end, unless it lies inside a cell. */
  readonly sinkOfEdge: readonly (Pin | PortBit | undefined)[];
  /** Every net, then every branch of a net with several sinks. */
  readonly sites: readonly Line[];
  /** The ports that restructuring added. They stay inside the wrapper, and the inputs rest at 0. */
  readonly testPorts?: ReadonlySet<string>;
}

export function siteName({ circuit, netOfNode, sinkOfEdge }: FullScanView, line: Line): string {
  if (line < circuit.size) return netName(netOfNode[line] as Net);
  const sink = sinkOfEdge[line - circuit.size] as Pin | PortBit;
  return 'cell' in sink ? pinName(sink) : `${portName(sink)}/port`;
}

/** How many inputs and outputs the view has beyond ports and flip-flops. */
export function extraTerminals({ circuit, inputs, outputs, flipFlops }: FullScanView): number {
  return circuit.inputs.length + circuit.outputs.length - inputs.length - outputs.length - 2 * flipFlops.length;
}

const BOXES: ReadonlySet<Role> = new Set(['box', 'clock-gate']);

export function buildFullScanView(netlist: FlatNetlist, networks: ControlNetworks, logic: CellOrder): FullScanView {
  const { cells, ports } = netlist;
  const { clocks, controlOnly, gates } = networks;
  const view = new ViewBuilder(netlist.netIds, controlOnly);
  const supplies = findSupplies(netlist);
  const inputs = ports.filter(
    ({ signal, net }) =>
      signal.direction === 'input' && !supplies.has(net) && !(clocks.has(net) && controlOnly.has(net)),
  );
  const outputs = ports.filter(({ signal, net }) => signal.direction === 'output' && (net.driver || net.isInout));
  const [flipFlops, latchCells] = (['flip-flop', 'latch'] as const).map((role) =>
    cells.filter((cell) => roleOf(cell) === role),
  );
  const boxes = new Set(cells.filter((cell) => BOXES.has(roleOf(cell)) || gates.has(cell) || logic.cut.has(cell)));
  const inouts = new Set(
    [...ports.map(({ net }) => net), ...[...boxes].flatMap(({ nets }) => nets)].flatMap((net) =>
      net?.isInout && !supplies.has(net) ? [net] : [],
    ),
  );
  const foreign = new Set([
    ...[...boxes].flatMap(outputNets),
    ...[...inouts].filter(({ driver, bus }) => !driver || bus),
  ]);
  const busNets = new Set(
    logic.order
      .filter(({ nets }) => nets.some((net) => net?.bus))
      .flatMap(outputNets)
      .filter((net) => net.bus && !foreign.has(net)),
  );

  for (const { net } of inputs) view.place(net, view.add(Gate.Input));
  const states = new Map([...flipFlops, ...latchCells].map((cell) => [cell, view.add(Gate.Input)]));
  for (const net of foreign) if (!controlOnly.has(net)) view.place(net, view.add(Gate.Input));
  const unresolved = new Map([...busNets].map((net) => [net, view.add(Gate.Input)]));

  for (const [cell, state] of states) view.states.set(cell.id, state);
  for (const cell of states.keys()) view.addOutputs(cell, ({ gated }) => !gated);
  const buses = new Map<Net, BusNodes>();
  const placed = new Set<Cell>();
  for (const cell of logic.order.filter((member) => !boxes.has(member))) {
    view.addOutputs(cell);
    if (busNets.size === 0) continue;
    placed.add(cell);
    for (const net of outputNets(cell)) {
      if (busNets.has(net) && driverCells(net).every((driver) => placed.has(driver)))
        buses.set(net, view.addBus(net, unresolved.get(net) as number));
    }
  }

  const observe = (net: Net, sink?: Pin | PortBit): number => view.add(Gate.Output, [{ node: view.nodeOf(net), sink }]);
  const capture = (cell: Cell): number =>
    view.add(Gate.Output, [view.expand(cell, cell.type.storage?.next as Expression)]);
  for (const port of outputs) observe(port.net, port);
  flipFlops.forEach(capture);
  const latches = new Map(latchCells.map((cell) => [cell, { state: states.get(cell) as number, next: capture(cell) }]));
  for (const pin of [...new Set([...boxes, ...[...foreign].flatMap(driverCells)])].flatMap(inputPins)) {
    const net = pin.cell.nets[pin.index];
    if (net && !networks.takesControl(pin) && !controlOnly.has(net)) observe(net, pin);
  }
  for (const net of inouts) if (!foreign.has(net)) observe(net);
  for (const net of networks.trees) {
    const isMade = !controlOnly.has(net) && !networks.portTrees.has(net);
    if (isMade && net.sinks.some((sink) => networks.takesControl(sink))) observe(net);
  }

  const { nodeOfNet, netOfNode, sinkOfEdge } = view;
  const circuit = view.circuit.build();
  const sites: Line[] = [];
  for (let node = 0; node < circuit.size; node++) if (netOfNode[node]) sites.push(node);
  for (let edge = 0; edge < sinkOfEdge.length; edge++) {
    if (sinkOfEdge[edge] && fanoutCount(circuit, circuit.fanin[edge]) > 1) sites.push(circuit.size + edge);
  }
  return {
    netlist,
    networks,
    circuit,
    inputs,
    outputs,
    flipFlops,
    latches,
    boxes,
    foreign,
    buses,
    supplies,
    nodeOfNet,
    netOfNode,
    sinkOfEdge,
    sites,
  };
}

function findSupplies({ cells, ports }: FlatNetlist): Map<Net, 0 | 1> {
  const wired = poweredNets(cells);
  const supplies = new Map<Net, 0 | 1>();
  for (const { net, signal } of ports) {
    const level = supplyLevel(signal.name) ?? wired.get(net);
    if (level !== undefined && net.sinks.length === 0 && !net.isOutput) supplies.set(net, level);
  }
  return supplies;
}

const namedNodes = new WeakMap<FullScanView['netOfNode'], Map<string, number>>();

/** The node of each net that its name identifies. An escaped name can spell a path or a bus bit that exists too. */
export function nodesByNetName({ netOfNode }: Pick<FullScanView, 'netOfNode'>): ReadonlyMap<string, number> {
  const known = namedNodes.get(netOfNode);
  if (known) return known;
  const nodes = new Map<string, number>();
  netOfNode.forEach((net, node) => {
    if (net) nodes.set(netName(net), node);
  });
  namedNodes.set(netOfNode, nodes);
  return nodes;
}
