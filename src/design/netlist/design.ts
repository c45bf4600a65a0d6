import type { CellType } from './cell-type.js';

/** The user's netlist as written: hierarchy, buses and names. Names are held unescaped. */
export interface Design {
  /** The names of the user-defined primitives in its files, which are not read. */
  readonly primitives?: ReadonlySet<string>;
  readonly modules: ReadonlyMap<string, Module>;
}

/** One wire of a module, numbered from 0 within it, or one of the constants below. */
export type Bit = number;
export const BIT_0: Bit = -1;
export const BIT_1: Bit = -2;
export const BIT_X: Bit = -3;
export const BIT_Z: Bit = -4;

export type Direction = 'input' | 'output' | 'inout';

export interface Range {
  readonly left: number;
  readonly right: number;
}

/** A scalar or a bus. Its bits are numbered upwards from `firstBit`, left index first. */
export interface Signal {
  readonly name: string;
  readonly range?: Range;
  readonly firstBit: Bit;
  /** Set on ports only. */
  readonly direction?: Direction;
  /** A port of the top module that serves only the pads. The flat netlist leaves it out. */
  readonly isOuter?: boolean;
  /** The text between `(*` and `*)`, as on instances and modules. */
  readonly attributes?: string;
  readonly line: number;
}

export interface Connection {
  /** Absent for a connection by position. */
  readonly pin?: string;
  /** Left bit first; empty when left open. */
  readonly bits: readonly Bit[];
  /** A constant with no stated width, which fits any pin. */
  readonly unsized?: boolean;
}

/** A module as the user's Verilog asks for it. */
export interface Source {
  readonly type: string;
  /** The text inside `#( )`. */
  readonly parameters?: string;
  /** The real parameters whose digits past the sixth decimal place, if they had any, are lost. */
  readonly rounded?: readonly string[];
}

export interface Instance {
  readonly name: string;
  /** A module, a library cell or a built-in cell. */
  readonly type: string;
  /** `type` is a Verilog gate keyword, and the connections are by position, output first. */
  readonly primitive?: boolean;
  readonly connections: readonly Connection[];
  /** The text inside `#( )`. */
  readonly parameters?: string;
  /** In the output, on a black box whose `type` is a variant: what to write in place of that and `parameters`. */
  readonly writtenAs?: Source;
  /** On a pad, or a cell on a bond pin: its type. It lies outside the test, and the flat netlist has it as a passive cell. */
  readonly outer?: CellType;
  readonly attributes?: string;
  readonly line: number;
}

/** A continuous assignment between equally wide bit lists, with no logic in it. */
export interface Assign {
  readonly target: readonly Bit[];
  readonly source: readonly Bit[];
  readonly line: number;
}

export interface Parameter {
  readonly name: string;
  /** A Verilog constant. */
  readonly value: string;
}

export interface Override extends Parameter {
  /** A real number of which only six decimal places are known. */
  readonly isRounded?: boolean;
}

/** How the ports of a top module that was cut at its pads are joined to the chip's. Its bits are that module's. */
export interface PadRing {
  readonly chipPorts: readonly Signal[];
  /** Those of them that the module no longer has as they were, and the ports that it has in their place. */
  readonly replaced: ReadonlySet<string>;
  readonly corePorts: ReadonlySet<string>;
  /** By outer port: the chip's port that it leads to the pads, or the bit of a core port whose pad it leads to. */
  readonly bonds: ReadonlyMap<string, string>;
  readonly links: ReadonlyMap<string, Bit>;
  /** The bits of core ports that meet the chip's with no pad between. */
  readonly direct: readonly { readonly chip: Bit; readonly core: Bit }[];
  /** By bit of a core port: the bit of the chip's port that it belongs to. A tie cell's port belongs to none. */
  readonly chipBits: ReadonlyMap<Bit, { readonly signal: Signal; readonly bit: Bit }>;
  /** By bit of a core port that enables a pad's driver: the level that turns it off. */
  readonly offLevels: ReadonlyMap<Bit, 0 | 1>;
}

export interface Module {
  readonly name: string;
  readonly file: string;
  readonly line: number;
  readonly attributes?: string;
  /** On a synthesised top module: the values that it was built with, in the order of their declaration. */
  readonly parameters?: readonly Parameter[];
  /** On a module that was synthesised for some values of another's parameters. */
  readonly source?: Source;
  readonly ring?: PadRing;
  /** In the order of the header, which connections by position follow. Each is also in `signals`. */
  readonly ports: readonly Signal[];
  /** By rising `firstBit`. Ports stand in the order of their `input` and `output` declarations. */
  readonly signals: readonly Signal[];
  readonly bitCount: number;
  readonly instances: readonly Instance[];
  readonly assigns: readonly Assign[];
}

/**
 * The flip-flop of sources that have no library (.bench, BLIF, the ISCAS `dff`). Its pins are connected by name:
 * Q, D, and CK, which is left out where the source names no clock. See `builtin-cells.ts` for its relatives.
 */
export const GENERIC_FLIP_FLOP = '$dff';

export function widthOf({ range }: { readonly range?: Range }): number {
  return range ? Math.abs(range.left - range.right) + 1 : 1;
}

export function bitsOf(signal: Signal): Bit[] {
  return Array.from({ length: widthOf(signal) }, (_, offset) => signal.firstBit + offset);
}

/** The bus index of the bit that stands `offset` places from the left. */
export function indexAt({ left, right }: Range, offset: number): number {
  return left >= right ? left - offset : left + offset;
}

export function signalOf(signals: readonly Signal[], bit: Bit): Signal {
  // Where there is no bus before it, a signal's place is its bit.
  if (bit < signals.length && signals[bit].firstBit === bit) return signals[bit];
  let low = 0;
  let high = signals.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (signals[middle].firstBit <= bit) low = middle;
    else high = middle - 1;
  }
  return signals[low];
}

/** `name` or `name[index]`, unescaped. */
export function bitName(signal: Signal, bit: Bit): string {
  return signal.range ? `${signal.name}[${indexAt(signal.range, bit - signal.firstBit)}]` : signal.name;
}
