import type { CellType } from '../../design/netlist/cell-type.js';
import type { Diagnostics } from '../../support/diagnostics.js';
import { readText } from '../text-file.js';
import { cellTypeOf } from './cell.js';
import { readLibertyFile } from './file.js';
import { cellTypeInFormat1 } from './format-1.js';
import type { Scope } from './pins.js';
import { groupsOf, parseLiberty } from './syntax.js';

/** `test_cell` is left out on purpose: it repeats the pins and the flip-flop without their scan function. */
const WANTED_GROUPS = new Set([
  ...['library', 'voltage_map', 'type', 'cell'],
  ...['pin', 'pg_pin', 'bus', 'bundle', 'members'],
  ...['ff', 'latch', 'ff_bank', 'latch_bank', 'statetable', 'retention_pin', 'memory'],
]);

/** The cells of a Liberty file, in its order. A cell with a mistake is reported and left out. */
export function readLiberty(file: string, diagnostics: Diagnostics, isFormat1 = false): CellType[] {
  const top = diagnostics.attempt(() =>
    isFormat1
      ? parseLiberty(readText(file), file, { wanted: WANTED_GROUPS })
      : readLibertyFile(file, { wanted: WANTED_GROUPS }),
  );
  const typeOf = isFormat1 ? cellTypeInFormat1 : cellTypeOf;
  if (!top) return [];
  const libraries = groupsOf(top, 'library');
  const [stray] = groupsOf(top, 'cell');
  if (stray) {
    const remedy = 'Put it inside library (NAME) { ... }; look for one "}" too many above it.';
    diagnostics.error(
      'LIBERTY_SYNTAX',
      { file: stray.file, line: stray.line },
      'syntax error: a cell outside any library',
      remedy,
    );
  } else if (libraries.every((library) => groupsOf(library, 'cell').length === 0)) {
    const remedy = 'Give the Liberty (.lib) file of the cells that the netlist uses.';
    diagnostics.error('LIBERTY_NO_CELLS', { file, line: 1 }, 'the file holds no library with cells', remedy);
  }
  return libraries.flatMap((library) => {
    const scope: Omit<Scope, 'file'> = {
      busTypes: groupsOf(library, 'type'),
      voltages: new Map(groupsOf(library, 'voltage_map').map(({ names }) => [names[0], Number(names[1])])),
    };
    return groupsOf(library, 'cell').flatMap(
      (cell) => diagnostics.attempt(() => typeOf(cell, { ...scope, file: cell.file })) ?? [],
    );
  });
}
