import { Diagnostics } from '../../src/diagnostics.js';
import { readLiberty } from '../../src/formats/liberty/read.js';
import { readDesign } from '../../src/formats/read-design.js';
import { flatten } from '../../src/netlist/flatten.js';
import { findTop } from '../../src/netlist/hierarchy.js';
import { NamePatterns } from '../../src/netlist/name-patterns.js';

/** A flat netlist and its library, without the checks that would refuse a loop. */
export function flatDesign(file, liberty) {
  const diagnostics = new Diagnostics();
  const library = new Map(liberty.flatMap((path) => readLiberty(path, diagnostics)).map((cell) => [cell.name, cell]));
  const design = readDesign([file], library, diagnostics);
  const netlist = flatten({ design, library, blackBoxes: new NamePatterns() }, findTop(design, undefined), diagnostics);
  diagnostics.throwIfErrors();
  return { netlist, library };
}
