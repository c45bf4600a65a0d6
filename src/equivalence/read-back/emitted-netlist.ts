import type { CellType } from '../../netlist/cell-type.js';
import { type Bit, bitsOf } from '../../netlist/design.js';
import { UnionFind } from '../../netlist/union-find.js';
import type { GateInstance, GateModule } from './gate-module.js';

/** One occurrence of a module. */
export interface EmittedScope {
  readonly module: GateModule;
  /** What the names inside it start with. */
  readonly prefix: string;
  readonly firstWire: number;
  /** The cells in it and below it are numbered from `firstCell` up to `endCell`. */
  readonly firstCell: number;
  endCell: number;
}

/** The Verilog that was read back, flattened. Cells and nets are numbers, so that a million gates take little memory. */
export class EmittedNetlist {
  /** The top first. */
  readonly scopes: EmittedScope[] = [];
  /** By cell. */
  readonly instances: GateInstance[] = [];
  /** Every net is below this. */
  netIds = 0;
  private readonly scopeOfCell: EmittedScope[] = [];
  private readonly wires: UnionFind;
  /** The pins that drive net `n` are pairs of cell and pin in `drivers`, from `firstDriver[n]` to `firstDriver[n + 1]`. */
  readonly firstDriver: Int32Array;
  readonly drivers: Int32Array;

  /** `boxedCells` are the library cells that the description makes black boxes, by path. */
  constructor(
    top: GateModule,
    private readonly boxedCells: ReadonlyMap<string, CellType>,
  ) {
    const joins: number[] = [];
    this.expand(top, '', joins);
    this.wires = new UnionFind(this.netIds);
    for (let at = 0; at < joins.length; at += 2) this.wires.join(joins[at], joins[at + 1]);

    const ends = new Int32Array(this.netIds + 1);
    this.forEachDriver((net) => {
      ends[net] += 2;
    });
    for (let net = 1; net <= this.netIds; net++) ends[net] += ends[net - 1];
    this.drivers = new Int32Array(ends[this.netIds]);
    this.forEachDriver((net, cell, pin) => {
      this.drivers[--ends[net]] = pin;
      this.drivers[--ends[net]] = cell;
    });
    this.firstDriver = ends;
  }

  netAt({ firstWire }: EmittedScope, bit: Bit): number {
    return this.wires.find(firstWire + bit);
  }

  /** The net on a pin, or else a constant, which is negative. */
  netOnPin(cell: number, pin: number): number {
    const scope = this.scopeOfCell[cell];
    const bit = scope.module.pinBits[this.instances[cell].firstPin + pin];
    return bit < 0 ? bit : this.netAt(scope, bit);
  }

  pathOf(cell: number): string {
    return this.scopeOfCell[cell].prefix + this.instances[cell].name;
  }

  private expand(module: GateModule, prefix: string, joins: number[]): EmittedScope {
    const { instances, netIds: firstWire } = this;
    const scope = { module, prefix, firstWire, firstCell: instances.length, endCell: 0 };
    this.scopes.push(scope);
    this.netIds += module.bitCount;
    for (const bit of module.joins) joins.push(firstWire + bit);
    for (const instance of module.instances) {
      if (!instance.module) {
        const box = this.boxedCells.size > 0 ? this.boxedCells.get(prefix + instance.name) : undefined;
        instances.push(box?.name === instance.type.name ? { ...instance, type: box } : instance);
        this.scopeOfCell.push(scope);
        continue;
      }
      const child = this.expand(instance.module, `${prefix}${instance.name}.`, joins);
      let pin = instance.firstPin;
      for (const port of instance.module.ports) {
        for (const bit of bitsOf(port)) joins.push(child.firstWire + bit, firstWire + module.pinBits[pin++]);
      }
    }
    scope.endCell = instances.length;
    return scope;
  }

  private forEachDriver(visit: (net: number, cell: number, pin: number) => void): void {
    for (let cell = 0; cell < this.instances.length; cell++) {
      const { pins } = this.instances[cell].type;
      for (let pin = 0; pin < pins.length; pin++) {
        const net = pins[pin].direction === 'output' || pins[pin].direction === 'inout' ? this.netOnPin(cell, pin) : -1;
        if (net >= 0) visit(net, cell, pin);
      }
    }
  }
}
