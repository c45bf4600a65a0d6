import { cached } from '../../support/collections.js';
import type { CellPin, CellType } from './cell-type.js';
import { Gate } from './circuit.js';
import { CircuitBuilder } from './circuit-builder.js';
import { constantOf } from './control-networks.js';
import { BIT_1 } from './design.js';
import { type Expression, namesIn, not } from './expression.js';
import { type Cell, type Net, type Pin, type PortBit, pinIndex } from './flat-netlist.js';

interface Operand {
  readonly node: number;
  readonly sink?: Pin | PortBit;
}

/** The nodes of a three-state bus: whether some driver pulls it high, whether one pulls it low, and that just one holds. */
export interface BusNodes {
  readonly high: number;
  readonly low: number;
  readonly valid: number;
  /** The input that gives its value otherwise, and the value. */
  readonly unresolved: number;
  readonly value: number;
}

const GATES = { and: [Gate.And, Gate.Nand], or: [Gate.Or, Gate.Nor], xor: [Gate.Xor, Gate.Xnor] } as const;

/** A map from nets to nodes, which for a large design takes a tenth of the memory of a `Map`. */
export class NodeOfNet {
  private readonly nodes: Int32Array;

  constructor(netIds: number) {
    this.nodes = new Int32Array(netIds).fill(-1);
  }

  get(net: Net | undefined): number | undefined {
    return net && this.nodes[net.id] >= 0 ? this.nodes[net.id] : undefined;
  }

  has(net: Net): boolean {
    return this.get(net) !== undefined;
  }

  set({ id }: Net, node: number): void {
    this.nodes[id] = node;
  }
}

/** Expands cells into gates, and keeps the table from nodes and edges back to nets and pins. */
export class ViewBuilder {
  readonly circuit = new CircuitBuilder();
  readonly nodeOfNet: NodeOfNet;
  readonly netOfNode: (Net | undefined)[] = [];
  readonly sinkOfEdge: (Pin | PortBit | undefined)[] = [];

  /** By the id of a flip-flop or latch: the node of its state. */
  readonly states = new Map<number, number>();
  /** By the id of a storage cell, or of the first bit of a bank: its pins that have several uses. */
  private readonly storagePins = new Map<number, Map<string, Operand>>();
  /** The same for the logic cell that is being expanded. */
  private logicPins = new Map<string, Operand>();

  constructor(
    netIds: number,
    private readonly controlOnly: ReadonlySet<Net>,
  ) {
    this.nodeOfNet = new NodeOfNet(netIds);
  }

  add(gate: Gate, operands: readonly Operand[] = []): number {
    for (let pin = 0; pin < operands.length; pin++) {
      this.sinkOfEdge.push(operands[pin].sink);
      this.circuit.addFanin(operands[pin].node);
    }
    this.netOfNode.push(undefined);
    return this.circuit.close(gate);
  }

  place(net: Net, node: number): number {
    this.nodeOfNet.set(net, node);
    if (!this.controlOnly.has(net)) this.netOfNode[node] = net;
    return node;
  }

  /** A net with no node yet is tied to a constant, or is undriven and matters to nothing. */
  nodeOf(net: Net): number {
    return this.nodeOfNet.get(net) ?? this.place(net, this.add(constantOf(net) ? Gate.One : Gate.Zero));
  }

  /** Expands one of the cell's expressions into gates. */
  expand(cell: Cell, expression: Expression, inverted = false): Operand {
    switch (expression.op) {
      case 'not':
        return this.expand(cell, expression.operand, !inverted);
      case 'constant':
        return { node: this.add(expression.value === inverted ? Gate.Zero : Gate.One), sink: undefined };
      case 'name': {
        const operand = this.operand(cell, expression.name);
        return inverted ? { node: this.add(Gate.Not, [operand]), sink: undefined } : operand;
      }
      default: {
        const operands = expression.operands.map((inner) => this.expand(cell, inner));
        return { node: this.add(GATES[expression.op][Number(inverted)], operands), sink: undefined };
      }
    }
  }

  private operand(cell: Cell, name: string): Operand {
    const { type } = cell;
    const first = cell.id - (type.bit ?? 0);
    if (name === type.storage?.state) return { node: this.states.get(cell.id) ?? -1 };
    if (name === type.storage?.invertedState)
      return { node: this.add(Gate.Not, [{ node: this.states.get(cell.id) ?? -1 }]) };
    const index = pinIndex(type, name);
    const { neighbour } = type.pins[index];
    if (neighbour !== undefined) return { node: this.states.get(first + neighbour) as number };
    const net = cell.nets[index];
    if (!net) return { node: this.add(cell.bits[index] === BIT_1 ? Gate.One : Gate.Zero) };
    // Most nets have one reader, whose pin need not be held twice.
    const known = net.sinks[0];
    const direct = {
      node: this.nodeOf(net),
      sink: known?.cell === cell && known.index === index ? known : { cell, index },
    };
    if (!repeatedNames(type.whole ?? type).has(name)) return direct;
    // A pin must be one edge, so that one fault on it reaches all its uses inside the cell.
    const buffers = this.states.has(cell.id) ? cached(this.storagePins, first, () => new Map()) : this.logicPins;
    return cached(buffers, name, () => ({ node: this.add(Gate.Buf, [direct]), sink: undefined }));
  }

  private beginCell(): void {
    if (this.logicPins.size > 0) this.logicPins = new Map();
  }

  /** Places the nets that the cell alone drives. */
  addOutputs(cell: Cell, isWanted?: (pin: CellPin) => boolean): void {
    this.beginCell();
    const { pins } = cell.type;
    for (let index = 0; index < pins.length; index++) {
      const pin = pins[index];
      const net = cell.nets[index];
      if (!net || pin.direction !== 'output' || !pin.function || isWanted?.(pin) === false) continue;
      if (net.bus || this.nodeOfNet.has(net) || this.controlOnly.has(net)) continue;
      const value = this.expand(cell, pin.function);
      this.place(net, isBareName(pin.function) ? this.add(Gate.Buf, [value]) : value.node);
    }
  }

  addBus(net: Net, unresolved: number): BusNodes {
    const gate = (kind: Gate, ...nodes: number[]): number =>
      this.add(
        kind,
        nodes.map((node) => ({ node })),
      );
    const drivers = (net.bus as Pin[]).map(({ cell, index }) => {
      this.beginCell();
      const { function: value, threeState } = cell.type.pins[index];
      const [on, one] = [not(threeState as Expression), value as Expression].map((part) =>
        this.add(Gate.Buf, [this.expand(cell, part)]),
      );
      return [gate(Gate.And, on, one), gate(Gate.And, on, gate(Gate.Not, one))];
    });
    const [high, low] = [0, 1].map((side) => gate(Gate.Or, ...drivers.map((pulls) => pulls[side])));
    const valid = gate(Gate.Xor, high, low);
    const value = this.place(
      net,
      gate(Gate.Or, gate(Gate.And, valid, high), gate(Gate.And, gate(Gate.Not, valid), unresolved)),
    );
    return { high, low, valid, unresolved, value };
  }
}

/** Whether the expression expands to no gate of its own. */
function isBareName(expression: Expression, inverted = false): boolean {
  return expression.op === 'not' ? isBareName(expression.operand, !inverted) : expression.op === 'name' && !inverted;
}

const repeatedByType = new WeakMap<CellType, Set<string>>();

function repeatedNames(type: CellType): Set<string> {
  let repeated = repeatedByType.get(type);
  if (!repeated) {
    const stores = type.storage ? [type.storage] : (type.stores ?? []);
    const expressions = [
      ...stores.map(({ next }) => next),
      ...type.pins.flatMap((pin) => [pin.function, pin.threeState]),
    ];
    const uses = expressions.flatMap((expression) => (expression ? namesIn(expression) : []));
    const seen = new Set<string>();
    repeated = new Set(uses.filter((name) => seen.size === seen.add(name).size));
    repeatedByType.set(type, repeated);
  }
  return repeated;
}
