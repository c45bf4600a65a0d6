import type { Diagnostics } from '../diagnostics.js';
import { readLiberty } from '../formats/liberty.js';
import { readDesign } from '../formats/read-design.js';
import type { CellType, Library } from './cell-type.js';
import type { Design } from './design.js';
import { flatten } from './flatten.js';
import { buildFullScanView, type FullScanView } from './full-scan-view.js';
import { findTop } from './hierarchy.js';
import { checkUndriven, orderLogic, refuseUnsupportedCells } from './structure-checks.js';

export interface DesignFiles {
  readonly netlist: readonly string[];
  readonly liberty: readonly string[];
  readonly top?: string;
}

export interface LoadedDesign extends FullScanView {
  readonly library: Library;
}

/** Reads and checks a design. Each stage reports all its problems; a later one runs only on sound input. */
export function loadView(files: DesignFiles, diagnostics: Diagnostics): LoadedDesign {
  const library = new Map<string, CellType>();
  for (const path of files.liberty) {
    for (const type of diagnostics.attempt(() => readLiberty(path, diagnostics)) ?? []) {
      if (!library.has(type.name)) library.set(type.name, type);
    }
  }
  const design = diagnostics.attempt(() => readDesign(files.netlist, library, diagnostics)) as Design;
  diagnostics.throwIfErrors();

  const netlist = flatten(design, findTop(design, files.top), library, diagnostics);
  refuseUnsupportedCells(netlist, diagnostics);
  // The outputs of a cell that was refused would only show up again, as undriven nets.
  const hasHoles = diagnostics.all.some(({ code }) => code === 'UNKNOWN_CELL' || code === 'UNSUPPORTED_CELL');
  if (!hasHoles) checkUndriven(netlist, diagnostics);
  const logic = orderLogic(netlist, diagnostics);
  if (!netlist.ports.some(({ net }) => net.isOutput) && !hasHoles) {
    const { module } = netlist.scopes[0];
    diagnostics.error('NOTHING_TO_TEST', module, `"${module.name}" has no outputs`, 'Choose another top module.');
  }
  diagnostics.throwIfErrors();
  return { ...buildFullScanView(netlist, logic), library };
}
