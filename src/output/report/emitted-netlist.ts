import { builtinType, MULTIPLEXER } from '../../design/netlist/builtin-cells.js';
import type { CellType } from '../../design/netlist/cell-type.js';
import { GENERIC_FLIP_FLOP, type Module } from '../../design/netlist/design.js';
import { type Definitions, expandHierarchy } from '../../design/netlist/expand-hierarchy.js';
import type { FlatNetlist } from '../../design/netlist/flat-netlist.js';
import { flatten } from '../../design/netlist/flatten.js';
import { NamePatterns } from '../../design/netlist/name-patterns.js';
import type { Prepared } from '../../planning/flow/prepare.js';
import { Diagnostics } from '../../support/diagnostics.js';
import { keptGateModule, REBUILT_GATE } from '../emit/kept-gates.js';

/** One of the emitted netlist modules, flattened. */
export function flattenEmitted(prepared: Prepared, netlists: readonly Module[], top: string): FlatNetlist {
  const definitions = definitionsOf(prepared, netlists);
  return flatten(definitions, definitions.design.modules.get(top) as Module, new Diagnostics());
}

/** Its cells without their nets, which in a large design take as much time and memory again. */
export function emittedCells(
  prepared: Prepared,
  netlists: readonly Module[],
  top: string,
): Pick<FlatNetlist, 'scopes' | 'cells'> {
  const definitions = definitionsOf(prepared, netlists);
  return expandHierarchy(definitions, definitions.design.modules.get(top) as Module, new Diagnostics());
}

/** Helper modules that were not mapped count as built-in cells. */
function definitionsOf({ name, design }: Prepared, netlists: readonly Module[]): Definitions {
  const modules = new Map(netlists.map((module) => [module.name, module]));
  const flipFlop = builtinType(GENERIC_FLIP_FLOP) as CellType;
  const { cells } = design.netlist;
  // Of two types with one name, that of the last cell holds.
  const types = [...new Set(cells.map(({ type }) => type.whole ?? type).reverse())].reverse();
  const library = new Map<string, CellType>([
    ...design.library,
    ...types.map(
      (type) => [type.origin === 'builtin' ? `${name}_cell_${type.name.slice(1)}` : type.name, type] as const,
    ),
    ...cells
      .filter(({ instance }) => REBUILT_GATE.test(instance.name))
      .map(({ type, instance }) => [keptGateModule(name, instance), type] as const),
    [`${name}_scan_mux`, MULTIPLEXER],
    [`${name}_scan_lockup`, flipFlop],
    [
      `${name}_scan_dff`,
      { ...flipFlop, pins: [...flipFlop.pins, ...MULTIPLEXER.pins.filter((pin) => pin.name.startsWith('S'))] },
    ],
  ]);
  return { design: { modules }, library, blackBoxes: new NamePatterns() };
}
