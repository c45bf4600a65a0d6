import type { Location } from '../../support/diagnostics.js';
import type { CellType } from './cell-type.js';
import { type Bit, bitName, type Instance, type Module, type Signal, signalOf } from './design.js';

/** One occurrence of a module in the hierarchy. */
export interface Scope {
  readonly module: Module;
  readonly parent?: { readonly scope: Scope; readonly instance: Instance };
  /** What the names inside it start with: '' at the top, 'u_core.u_alu.' further down. */
  readonly prefix: string;
}

export interface Cell {
  /** Its place in `cells`. */
  readonly id: number;
  readonly type: CellType;
  readonly scope: Scope;
  readonly instance: Instance;
  /** By pin of `type`: the module's bit, BIT_Z when open, and the net there. */
  readonly bits: readonly Bit[];
  readonly nets: (Net | undefined)[];
  /** The description keeps it out of the self-test. */
  excluded: boolean;
}

export interface Pin {
  readonly cell: Cell;
  readonly index: number;
}

export interface PortBit {
  readonly signal: Signal;
  readonly bit: Bit;
  readonly net: Net;
  /** For a port on the core side of a pad: the chip's port there. */
  readonly chip?: Pick<PortBit, 'signal' | 'bit'>;
}

export type Driver =
  ({ readonly kind: 'cell' } & Pin) | { readonly kind: 'port' } | { readonly kind: 'constant'; readonly value: 0 | 1 };

/** All the wires that ports and assignments join. It goes by the name of the wire at its driver. */
export interface Net {
  /** Its own, and below the netlist's `netIds`. */
  readonly id: number;
  scope: Scope;
  bit: Bit;
  driver?: Driver;
  /** All its drivers, if they are three-state outputs or boxes, which may share it. */
  bus?: Pin[];
  /** The input pins that read it. */
  sinks: readonly Pin[];
  isOutput: boolean;
  /** It meets an `inout` port of the design or of a cell. */
  isInout: boolean;
}

/** The design as leaf cells and nets, each still tied to its place in the hierarchy. */
export interface FlatNetlist {
  /** Parents before their children; the top first. */
  readonly scopes: readonly Scope[];
  /** In the file's order, depth first. */
  readonly cells: readonly Cell[];
  /** The top module's port bits, in the order of declaration. */
  readonly ports: readonly PortBit[];
  readonly netIds: number;
  netAt(scope: Scope, bit: Bit): Net;
}

export function netName({ scope, bit }: Net): string {
  return scope.prefix + bitName(signalOf(scope.module.signals, bit), bit);
}

export function portName({ signal, bit }: Pick<PortBit, 'signal' | 'bit'>): string {
  return bitName(signal, bit);
}

export function instancePath({ scope, instance }: Pick<Cell, 'scope' | 'instance'>): string {
  return scope.prefix + instance.name;
}

/** What tells a bit of a bank from the others. */
export const bitSuffix = ({ bit }: CellType): string => (bit === undefined ? '' : `[${bit}]`);

export function cellName(cell: Cell): string {
  return instancePath(cell) + bitSuffix(cell.type);
}

export function pinName({ cell, index }: Pin): string {
  return `${instancePath(cell)}/${cell.type.pins[index].name}`;
}

export function cellLocation({ scope, instance }: Pick<Cell, 'scope' | 'instance'>): Location {
  return { file: scope.module.file, line: instance.line };
}

const MOST_PINS_SEARCHED = 16;
const pinIndices = new WeakMap<CellType, Map<string, number>>();

/** -1 if there is no such pin. */
export function pinIndex(type: CellType, name: string): number {
  const { pins } = type;
  if (pins.length <= MOST_PINS_SEARCHED) {
    for (let index = 0; index < pins.length; index++) if (pins[index].name === name) return index;
    return -1;
  }
  if (!pinIndices.has(type))
    pinIndices.set(type, new Map(pins.map((pin, index) => [pin.name, index] as const).reverse()));
  return pinIndices.get(type)?.get(name) ?? -1;
}
