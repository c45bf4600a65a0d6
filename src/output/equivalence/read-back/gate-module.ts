import { blackBoxType } from '../../../design/netlist/black-boxes.js';
import { MULTIPLEXER } from '../../../design/netlist/builtin-cells.js';
import type { CellType } from '../../../design/netlist/cell-type.js';
import {
  BIT_0,
  BIT_1,
  BIT_X,
  BIT_Z,
  type Bit,
  bitsOf,
  type Direction,
  type Range,
  type Signal,
  widthOf,
} from '../../../design/netlist/design.js';
import { cached } from '../../../support/collections.js';
import { Unreadable } from './subset.js';

/** Stands for a value whose Verilog is outside the subset that is read. */
export const BIT_UNREAD: Bit = BIT_Z - 1;

export interface GateInstance {
  /** Empty for a gate that an expression made. */
  readonly name: string;
  /** For an instance of a module, the module's outline. */
  readonly type: CellType;
  readonly module?: GateModule;
  /** The tokens inside `#( )`, spaced. */
  readonly parameters?: string;
  /** Where its bits start in `pinBits`, one for each pin of `type`. */
  readonly firstPin: number;
}

/** A module as instances and joined wires only: expressions become multiplexers, and processes storage cells. */
export class GateModule {
  readonly ports: Signal[] = [];
  /** In the order of the outline's pins. */
  readonly portBits: Bit[] = [];
  readonly instances: GateInstance[] = [];
  readonly pinBits: Bit[] = [];
  /** Pairs of wires that are one net. */
  readonly joins: Bit[] = [];
  bitCount = 0;
  hasParameters = false;
  /** False if only the ports could be read. */
  isRead = true;
  /** A plain wire is only its bit, which saves much memory in a large netlist. */
  private readonly signals = new Map<string, Signal | Bit>();
  private readonly inverses = new Map<Bit, Bit>();
  private outlineType?: CellType;

  constructor(readonly name: string) {}

  /** The ports as pins. */
  get outline(): CellType {
    this.outlineType ??= blackBoxType(this.name, this.ports);
    return this.outlineType;
  }

  declare(name: string, range?: Range, direction?: Direction): void {
    const { signals, bitCount: firstBit } = this;
    const known = signals.size;
    const signal = (range || direction) && { name, range, direction, firstBit, line: 0 };
    signals.set(name, signal ?? firstBit);
    if (signals.size === known) throw new Unreadable();
    if (signal && direction) this.addPort(signal);
    this.bitCount += signal ? widthOf(signal) : 1;
  }

  /** The bit of a signal that is no bus. */
  scalar(name: string): Bit | undefined {
    const found = this.signals.get(name);
    return typeof found === 'number' ? found : found?.range ? undefined : found?.firstBit;
  }

  signal(name: string): Signal | undefined {
    const found = this.signals.get(name);
    return typeof found === 'number' ? { name, firstBit: found, line: 0 } : found;
  }

  addInstance(name: string, of: CellType | GateModule, bits: readonly Bit[], parameters?: string): void {
    const module = of instanceof GateModule ? of : undefined;
    const type = module?.outline ?? (of as CellType);
    // A port is joined to a wire, so a constant needs one.
    const wires = module ? bits.map((bit) => this.wireFor(bit)) : bits;
    this.instances.push({ name, type, module, parameters, firstPin: this.pinBits.length });
    for (const bit of wires) this.pinBits.push(bit);
  }

  /** As in the reader of designs, `x` and `z` drive nothing. */
  assign(target: Bit, source: Bit): void {
    if (source >= 0) this.joins.push(target, source);
    else if (source !== BIT_X && source !== BIT_Z) this.addInstance('', MULTIPLEXER, [source, source, BIT_0, target]);
  }

  select(condition: Bit, high: Bit, low: Bit): Bit {
    const known = (bit: Bit): Bit => (bit === BIT_X || bit === BIT_Z ? BIT_UNREAD : bit);
    if (condition === BIT_1 || high === low) return known(high);
    if (condition === BIT_0) return known(low);
    if (high === BIT_1 && low === BIT_0) return known(condition);
    this.addInstance('', MULTIPLEXER, [known(low), known(high), known(condition), this.bitCount]);
    return this.bitCount++;
  }

  /** The same bit each time, by which a process knows the test of its reset. */
  not(bit: Bit): Bit {
    return cached(this.inverses, bit, () => this.select(bit, BIT_0, BIT_1));
  }

  and(a: Bit, b: Bit): Bit {
    return this.select(a, b, BIT_0);
  }

  or(a: Bit, b: Bit): Bit {
    return this.select(a, BIT_1, b);
  }

  xor(a: Bit, b: Bit): Bit {
    return this.select(a, this.not(b), b);
  }

  /** A module with the same ports, whose outputs are unread. */
  withoutBody(): GateModule {
    const shell = new GateModule(this.name);
    shell.isRead = false;
    for (const { name, range, direction } of this.ports) shell.declare(name, range, direction);
    const outputs = shell.ports.filter(({ direction }) => direction !== 'input');
    for (const bit of outputs.flatMap(bitsOf)) shell.assign(bit, BIT_UNREAD);
    return shell;
  }

  private addPort(port: Signal): void {
    this.ports.push(port);
    for (const bit of bitsOf(port)) this.portBits.push(bit);
  }

  private wireFor(source: Bit): Bit {
    if (source >= 0) return source;
    this.assign(this.bitCount, source);
    return this.bitCount++;
  }
}
