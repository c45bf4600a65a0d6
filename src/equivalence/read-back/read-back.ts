import { cached } from '../../collections.js';
import { roleOf } from '../../netlist/cell-roles.js';
import type { CellType } from '../../netlist/cell-type.js';
import { cellName } from '../../netlist/flat-netlist.js';
import type { LoadedDesign } from '../../netlist/load.js';
import { EmittedNetlist } from './emitted-netlist.js';
import type { TypeFinder } from './instances.js';
import { moduleFinder } from './modules.js';
import { writtenAs } from './written-as.js';

/**
 * Reads the Verilog of an output folder from `top` down. The design gives only the pins and functions of library cells and
 * boxes, and stands at `prefix`. Undefined if the top module's ports cannot be read.
 */
export function readBack(
  files: ReadonlyMap<string, string>,
  top: string,
  { library, netlist }: Pick<LoadedDesign, 'library' | 'netlist'>,
  prefix: string,
): EmittedNetlist | undefined {
  const listedIn = (list: string): string[] =>
    (files.get(list) ?? '').split('\n').flatMap((path) => files.get(path) ?? []);
  const boxTypes = new Map<string, Map<string, CellType>>();
  const boxedCells = new Map<string, CellType>();
  for (const cell of netlist.cells) {
    if (roleOf(cell) !== 'box' && roleOf(cell) !== 'passive') continue;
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
