import { outputNets, roleOf } from '../../design/netlist/cell-roles.js';
import { BIT_0, BIT_1 } from '../../design/netlist/design.js';
import type { Expression } from '../../design/netlist/expression.js';
import {
  type Cell,
  cellName,
  type Driver,
  type FlatNetlist,
  type Net,
  type Pin,
} from '../../design/netlist/flat-netlist.js';
import { orderCells } from '../../design/netlist/order-cells.js';
import { groupBy } from '../../support/collections.js';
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

/** The nets of the design that was read, as functions of its inputs, its states and the outputs of its boxes. */
export class OriginalValues {
  private readonly values: LazyValues<Net>;
  private readonly inLoops: ReadonlySet<Net>;
  private readonly inoutPins: ReadonlyMap<Net | undefined, Pin[]>;

  /** `special` are the cells that are more than logic, and `prefix` is what the design's paths start with in the emitted Verilog. */
  constructor(
    private readonly graph: LogicGraph,
    readonly netlist: FlatNetlist,
    special: readonly Cell[],
    readonly prefix: string,
  ) {
    const { cells, netIds } = netlist;
    this.values = new LazyValues<Net>(
      graph,
      netIds,
      ({ id }) => id,
      (net) => this.compute(net),
    );
    // Only an excluded cell can be in a loop.
    const isExcluded = ({ excluded }: Cell): boolean => excluded;
    const logic = cells.some(isExcluded) ? cells.filter((cell) => roleOf(cell) === 'logic') : [];
    this.inLoops = new Set([...orderCells(logic, isExcluded).cut].flatMap(outputNets));
    const inoutPins = special
      .filter((cell) => roleOf(cell) === 'box')
      .flatMap((cell) =>
        cell.type.pins.flatMap(({ direction }, index) => (direction === 'inout' ? { cell, index } : [])),
      );
    this.inoutPins = groupBy(inoutPins, ({ cell, index }) => cell.nets[index]);
  }

  valueOf(net: Net): Literal {
    return this.values.get(net);
  }

  mayFloat({ isInout, bus }: Net): boolean {
    if (!bus) return isInout;
    return isInout || bus.length > 1 || roleOf(bus[0].cell) === 'logic';
  }

  /** The readers of such a net get a free value, and what drives it is compared on its own. */
  isCut(net: Net): boolean {
    return !net.driver || this.mayFloat(net) || this.inLoops.has(net);
  }

  driveOf(net: Net): Drive {
    const { graph } = this;
    const { driver, bus = driver?.kind === 'cell' ? [driver] : [] } = net;
    const drives = [...bus, ...(this.inoutPins.get(net) ?? [])].map(({ cell, index }) => {
      const role = roleOf(cell);
      if (role === 'box') return boxDrive(graph, this.pathOf(cell), cell.type.pins[index]);
      return role === 'logic'
        ? outputDrive(graph, cell.type, index, this.reader(cell))
        : driveTo(this.output(cell, index));
    });
    return joinDrives(
      graph,
      driver && driver.kind !== 'cell' ? [...drives, driveTo(this.driven(net, driver))] : drives,
    );
  }

  stateOf(cell: Cell): Literal {
    return this.graph.variable(`state ${cell.id}`);
  }

  pathOf(cell: Cell): string {
    return this.prefix + cellName(cell);
  }

  reader(cell: Cell): PinReader {
    return (pin) => {
      if (pin === STATE) return this.stateOf(cell);
      const net = cell.nets[pin];
      if (net) return this.values.get(net);
      if (isOpen(cell, pin)) return pinVariable(this.graph, this.pathOf(cell), cell.type.pins[pin]);
      return cell.bits[pin] === BIT_1 ? TRUE : FALSE;
    };
  }

  /** What comes from outside on an input port. */
  inputOn({ id }: Net): Literal {
    return this.graph.variable(`input ${id}`);
  }

  private compute(net: Net): Literal {
    return this.isCut(net) ? this.graph.variable(`net ${net.id}`) : this.driven(net, net.driver as Driver);
  }

  private driven(net: Net, driver: Driver): Literal {
    if (driver.kind === 'cell') return this.output(driver.cell, driver.index);
    if (driver.kind === 'port') return this.inputOn(net);
    return driver.value ? TRUE : FALSE;
  }

  private output(cell: Cell, index: number): Literal {
    const { type } = cell;
    const role = roleOf(cell);
    if (role === 'box' || role === 'clock-gate') return pinVariable(this.graph, this.pathOf(cell), type.pins[index]);
    return functionOf(this.graph, type, type.pins[index].function as Expression, this.reader(cell));
  }
}

export function isOpen({ bits }: Cell, pin: number): boolean {
  return bits[pin] < 0 && bits[pin] !== BIT_0 && bits[pin] !== BIT_1;
}
