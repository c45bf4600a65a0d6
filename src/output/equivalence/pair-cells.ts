import type { Cell } from '../../design/netlist/flat-netlist.js';
import { cached } from '../../support/collections.js';
import { type CellPair, describeCell, storesState } from './compare-cells.js';
import type { Correspondence } from './correspondence.js';
import { EmittedValues } from './emitted-values.js';
import { FALSE, type Literal, type LogicGraph, TRUE } from './logic-graph.js';
import type { OriginalValues } from './original-values.js';
import type { EmittedNetlist, EmittedScope } from './read-back/emitted-netlist.js';
import type { GateModule } from './read-back/gate-module.js';
import { UNDEFINED } from './read-back/instances.js';
import type { Unproven } from './verdicts.js';

export interface PairedCells {
  readonly pairs: CellPair[];
  /** By emitted cell: the state that it shares with the design's. */
  readonly states: Map<number, Literal>;
  readonly missing: string[];
  readonly unproven: Unproven[];
}

/** Finds the emitted cell for each flip-flop, latch, clock gate, box and physical instance of the design. */
export function pairCells(
  graph: LogicGraph,
  cells: readonly Cell[],
  original: OriginalValues,
  netlist: EmittedNetlist,
  correspondence: Correspondence,
): PairedCells {
  const found: PairedCells = { pairs: [], states: new Map(), missing: [], unproven: [] };
  const polarities = new Map<GateModule, boolean>();
  for (const cell of cells) {
    const { twins, model } = correspondence.twinsOf(cell);
    const [twin] = twins;
    if (twins.length === 1) {
      const inverted = !!model && cached(polarities, model.module, () => storesComplement(graph, netlist, model, twin));
      found.pairs.push({ cell, twin, inverted });
      if (storesState(cell)) found.states.set(twin, original.stateOf(cell) ^ Number(inverted));
    } else if (twins.length > 1 || correspondence.isInUnreadModule(cell)) {
      // Synthesis builds a flip-flop with a set and a reset from several cells, if the library has none.
      found.unproven.push({ what: describeCell(cell), reason: 'unreadable' });
      for (const part of twins) found.states.set(part, graph.unread());
    } else found.missing.push(`${describeCell(cell)} is missing`);
  }
  for (const cell of netlist.specialCells) {
    if (netlist.instances[cell].type.opaque !== UNDEFINED) continue;
    found.unproven.push({ what: `instance ${netlist.pathOf(cell)}`, reason: 'unreadable' });
  }
  return found;
}

/** Whether the model of a built-in cell shows 0 while the cell inside it stores 1. */
function storesComplement(graph: LogicGraph, netlist: EmittedNetlist, model: EmittedScope, cell: number): boolean {
  const output = model.module.ports.find(({ direction }) => direction === 'output');
  const values = new EmittedValues(graph, netlist, {
    inputs: new Map(),
    states: new Map([[cell, TRUE]]),
    addedState: () => graph.unread(),
    settle: (net, driven) => driven(net),
  });
  return output !== undefined && values.valueOf(netlist.netAt(model, output.firstBit)) === FALSE;
}
