import { Diagnostics } from '../diagnostics.js';
import { keptGateModule, REBUILT_GATE } from '../emit/rebuilt-edits.js';
import { builtinType, MULTIPLEXER } from '../netlist/builtin-cells.js';
import type { CellType } from '../netlist/cell-type.js';
import { GENERIC_FLIP_FLOP, type Module } from '../netlist/design.js';
import type { FlatNetlist } from '../netlist/flat-netlist.js';
import { flatten } from '../netlist/flatten.js';
import { NamePatterns } from '../netlist/name-patterns.js';
import type { Prepared } from '../plan/prepare.js';

/** One of the emitted netlist modules, flattened. Helper modules that were not mapped count as built-in cells. */
export function flattenEmitted({ name, design }: Prepared, netlists: readonly Module[], top: string): FlatNetlist {
  const modules = new Map(netlists.map((module) => [module.name, module]));
  const flipFlop = builtinType(GENERIC_FLIP_FLOP) as CellType;
  const library = new Map<string, CellType>([
    ...design.library,
    ...design.netlist.cells.map(
      ({ type }) => [type.origin === 'builtin' ? `${name}_cell_${type.name.slice(1)}` : type.name, type] as const,
    ),
    ...design.netlist.cells.flatMap(({ type, instance }) =>
      REBUILT_GATE.test(instance.name) ? [[keptGateModule(name, instance), type] as const] : [],
    ),
    [`${name}_scan_mux`, MULTIPLEXER],
    [`${name}_scan_lockup`, flipFlop],
    [
      `${name}_scan_dff`,
      { ...flipFlop, pins: [...flipFlop.pins, ...MULTIPLEXER.pins.filter((pin) => pin.name.startsWith('S'))] },
    ],
  ]);
  return flatten(
    { design: { modules }, library, blackBoxes: new NamePatterns() },
    modules.get(top) as Module,
    new Diagnostics(),
  );
}
