import { roleOf } from '../../design/netlist/cell-roles.js';
import { BIT_0, BIT_1 } from '../../design/netlist/design.js';
import type { Expression } from '../../design/netlist/expression.js';
import {
  boxDrive,
  type Drive,
  driveTo,
  functionOf,
  joinDrives,
  outputDrive,
  type PinReader,
  pinVariable,
  STATE,
} from './cell-logic.js';
import { LazyValues } from './lazy-values.js';
import { FALSE, type Literal, type LogicGraph, TRUE } from './logic-graph.js';
import type { EmittedNetlist } from './read-back/emitted-netlist.js';
import { BIT_UNREAD } from './read-back/gate-module.js';

/** What the emitted netlist alone does not tell. */
export interface Bindings {
  /** By net: what the input ports bring. */
  readonly inputs: ReadonlyMap<number, Literal>;
  /** By cell: the states of the design's own storage. */
  readonly states: ReadonlyMap<number, Literal>;
  /** The state of any other storage cell. */
  addedState(cell: number, read: PinReader): Literal;
  /** The value that a net's readers get. `driven` works out the one that its drivers give it. */
  settle(net: number, driven: (net: number) => Literal): Literal;
}

/** The nets of the Verilog that was read back. Only those that are asked for, and what they depend on, are looked at. */
export class EmittedValues {
  private readonly values: LazyValues<number>;

  constructor(
    private readonly graph: LogicGraph,
    private readonly netlist: EmittedNetlist,
    private readonly bindings: Bindings,
  ) {
    const driven = (net: number): Literal => this.driven(net);
    this.values = new LazyValues<number>(
      graph,
      netlist.netIds,
      (net) => net,
      (net) => bindings.settle(net, driven),
    );
  }

  valueOf(net: number): Literal {
    return this.values.get(net);
  }

  driveOf(net: number): Drive {
    const { graph, netlist } = this;
    const input = this.bindings.inputs.get(net);
    const drives = input === undefined ? [] : [driveTo(input)];
    for (const { cell, pin } of netlist.driversOf(net)) {
      const { type } = netlist.instances[cell];
      const role = roleOf(netlist.instances[cell]);
      if (role === 'box') drives.push(boxDrive(graph, netlist.pathOf(cell), type.pins[pin]));
      else if (role === 'logic') drives.push(outputDrive(graph, type, pin, this.reader(cell)));
      else drives.push(driveTo(this.output(cell, pin)));
    }
    return joinDrives(graph, drives);
  }

  reader(cell: number): PinReader {
    const { graph, netlist, bindings } = this;
    const read = (pin: number): Literal => {
      if (pin === STATE) return bindings.states.get(cell) ?? bindings.addedState(cell, read);
      const net = netlist.netOnPin(cell, pin);
      if (net >= 0) return this.values.get(net);
      if (net === BIT_0 || net === BIT_1) return net === BIT_1 ? TRUE : FALSE;
      if (net === BIT_UNREAD) return graph.unread();
      return pinVariable(graph, netlist.pathOf(cell), netlist.instances[cell].type.pins[pin]);
    };
    return read;
  }

  /** A net that floats, or that is pulled both ways, may read as anything. */
  private driven(net: number): Literal {
    const { graph, netlist } = this;
    const drivers = netlist.driversOf(net);
    if (drivers.length === 1 && !this.bindings.inputs.has(net)) {
      const { cell, pin } = drivers[0];
      if (!netlist.instances[cell].type.pins[pin].threeState || roleOf(netlist.instances[cell]) === 'box') {
        return this.output(cell, pin);
      }
    }
    const { high, low } = this.driveOf(net);
    return high === (low ^ 1) ? high : graph.select(graph.xor(high, low), high, graph.variable(`undefined ${net}`));
  }

  private output(cell: number, pin: number): Literal {
    const { graph, netlist } = this;
    const instance = netlist.instances[cell];
    const { type } = instance;
    const role = roleOf(instance);
    if (role === 'box' || (role === 'clock-gate' && this.bindings.states.has(cell))) {
      return pinVariable(graph, netlist.pathOf(cell), type.pins[pin]);
    }
    return functionOf(graph, type, type.pins[pin].function as Expression, this.reader(cell));
  }
}
