import type { CellType } from '../../design/netlist/cell-type.js';
import { namesIn } from '../../design/netlist/expression.js';
import { constantTable, type Table } from './table.js';

export const RISE = 0;
export const FALL = 1;
export type Edge = typeof RISE | typeof FALL;
export const EDGES: readonly Edge[] = [RISE, FALL];

/** From one edge on an input to one edge on an output. Tables are by input slew, then load. */
export interface Arc {
  /** Absent if a clock starts the path here. */
  readonly from?: number;
  readonly fromEdge: Edge;
  readonly edge: Edge;
  readonly delay: Table;
  readonly slew: Table;
}

export interface PinTiming {
  /** By edge. */
  readonly capacitance: readonly [number, number];
  /** The arcs that end at this pin. */
  readonly arcs: readonly Arc[];
  /** Paths end at a pin that has any. Tables are by the pin's slew, then the clock's. */
  readonly setups: readonly { readonly edge: Edge; readonly time: Table }[];
}

/** By pin of the cell's type, in ns and pF. */
export type CellTiming = readonly PinTiming[];

export const ZERO = constantTable(0);

/** For a cell with no tables: `delay` from each input of plain logic, while anything else ends and starts paths. */
export function uniformTiming({ pins, storage, opaque }: CellType, delay: number): CellTiming {
  const isLogic = !storage && !opaque;
  const data = storage && namesIn(storage.next);
  const table = constantTable(delay);
  return pins.map(({ name, direction, function: value, threeState, clock }): PinTiming => {
    const sources = new Set([value, threeState].flatMap((expression) => (expression ? namesIn(expression) : [])));
    const inputs = sources.size === 0 ? [] : pins.flatMap((pin, index) => (sources.has(pin.name) ? index : []));
    const drives = direction === 'output' || direction === 'inout';
    const arcs = EDGES.flatMap((edge): Arc[] =>
      isLogic
        ? inputs.map((from) => ({ from, fromEdge: edge, edge, delay: table, slew: ZERO }))
        : [{ fromEdge: edge, edge, delay: ZERO, slew: ZERO }],
    );
    const endsPaths = !isLogic && direction === 'input' && (data?.includes(name) ?? !clock);
    return {
      capacitance: [0, 0],
      arcs: drives ? arcs : [],
      setups: endsPaths ? EDGES.map((edge) => ({ edge, time: ZERO })) : [],
    };
  });
}
