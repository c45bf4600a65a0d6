import type { Direction } from '../../design/netlist/design.js';

/** The parts of Yosys's `write_json` format that are used. A bit is a net's number or a constant. */
export type YosysBit = number | '0' | '1' | 'x' | 'z';

interface Annotated {
  readonly attributes: Readonly<Record<string, string | undefined>>;
}

export interface YosysWire extends Annotated {
  readonly hide_name: number;
  /** The least significant first. */
  readonly bits: readonly YosysBit[];
  readonly offset?: number;
  readonly upto?: number;
}

export interface YosysCell extends Annotated {
  readonly type: string;
  readonly port_directions?: Readonly<Record<string, Direction>>;
  readonly connections: Readonly<Record<string, readonly YosysBit[]>>;
}

export interface YosysModule extends Annotated {
  readonly parameter_default_values?: Readonly<Record<string, string>>;
  readonly ports: Readonly<Record<string, { readonly direction: Direction }>>;
  readonly cells: Readonly<Record<string, YosysCell>>;
  readonly netnames: Readonly<Record<string, YosysWire>>;
}

export function modulesIn(json: string): [string, YosysModule][] {
  return Object.entries(JSON.parse(json).modules);
}

/** A name as the source spells it: Yosys marks those that could pass for its own with a backslash. */
export function unmarked(name: string): string {
  return name.replace(/^\\/, '');
}
