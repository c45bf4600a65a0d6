import { flatten } from '../../src/design/netlist/flatten.js';
import { findTop } from '../../src/design/netlist/hierarchy.js';
import { NamePatterns } from '../../src/design/netlist/name-patterns.js';
import { readLiberty } from '../../src/formats/liberty/read.js';
import { readDesign } from '../../src/formats/read-design.js';
import { Diagnostics } from '../../src/support/diagnostics.js';

/** A flat netlist and its library, without the checks that would refuse a loop. */
export function flatDesign(file, liberty) {
  const diagnostics = new Diagnostics();
  const library = new Map(liberty.flatMap((path) => readLiberty(path, diagnostics)).map((cell) => [cell.name, cell]));
  const design = readDesign([file], library, diagnostics);
  const netlist = flatten({ design, library, blackBoxes: new NamePatterns() }, findTop(design, undefined), diagnostics);
  diagnostics.throwIfErrors();
  return { netlist, library };
}
