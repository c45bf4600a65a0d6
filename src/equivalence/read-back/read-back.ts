import { groupBy } from '../../collections.js';
import { roleOf } from '../../netlist/cell-roles.js';
import { cellName } from '../../netlist/flat-netlist.js';
import type { LoadedDesign } from '../../netlist/load.js';
import { EmittedNetlist } from './emitted-netlist.js';
import type { TypeFinder } from './instances.js';
import { moduleFinder } from './modules.js';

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
  const boxes = netlist.cells.filter((cell) => roleOf(cell) === 'box' || roleOf(cell) === 'passive');
  const boxesByType = groupBy(boxes, ({ type }) => type.name);
  const typesByPath = new Map(boxes.map((cell) => [prefix + cellName(cell), cell.type]));
  // Of the models for simulation, only those of the generator's ROMs are still unknown by then.
  const findType: TypeFinder = (name) =>
    findModule(name) ?? library.get(name) ?? boxesByType.get(name)?.[0].type ?? findModel(name);
  const findModule = moduleFinder(listedIn('rtl.f'), findType);
  const findModel = moduleFinder(listedIn('sim.f'), findType);
  const module = findModule(top);
  return (
    module &&
    new EmittedNetlist(module, (typeName, scope, name) => {
      const type = boxesByType.has(typeName) ? typesByPath.get(scope + name) : undefined;
      return type?.name === typeName ? type : undefined;
    })
  );
}
