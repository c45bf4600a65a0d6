import type { CellType, Library } from '../../../design/netlist/cell-type.js';
import { type Cell, cellName } from '../../../design/netlist/flat-netlist.js';
import { cached } from '../../../support/collections.js';
import { EmittedNetlist } from './emitted-netlist.js';
import type { TypeFinder } from './instances.js';
import { moduleFinder } from './modules.js';
import { writtenAs } from './written-as.js';

/**
 * Reads the Verilog of an output folder from `top` down. `library` and the design's `boxes`, whose paths get
 * `prefix`, give the pins of what it does not define. Undefined if the top module's ports cannot be read.
 */
export function readBack(
  files: ReadonlyMap<string, string>,
  top: string,
  library: Library,
  boxes: readonly Cell[],
  prefix: string,
): EmittedNetlist | undefined {
  const listedIn = (list: string): string[] =>
    (files.get(list) ?? '').split('\n').flatMap((path) => files.get(path) ?? []);
  const boxTypes = new Map<string, Map<string, CellType>>();
  const boxedCells = new Map<string, CellType>();
  for (const cell of boxes) {
    const { type, parameters } = writtenAs(cell);
    if (!library.has(type)) cached(boxTypes, type, () => new Map()).set(parameters, cell.type);
    else if (library.get(type) !== cell.type) boxedCells.set(prefix + cellName(cell), cell.type);
  }
  const findBox: TypeFinder = (name, parameters = '') => {
    const variants = boxTypes.get(name);
    return variants?.get(parameters) ?? variants?.values().next().value;
  };
  // Of the models for simulation, only those of the generator's ROMs are still unknown by then.
  const findType: TypeFinder = (name, parameters) =>
    findModule(name) ?? library.get(name) ?? findBox(name, parameters) ?? findModel(name);
  const findModule = moduleFinder(listedIn('rtl.f'), findType);
  const findModel = moduleFinder(listedIn('sim.f'), findType);
  const module = findModule(top);
  return module && new EmittedNetlist(module, boxedCells);
}
