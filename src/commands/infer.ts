import { withSupplyPins } from '../design/netlist/black-boxes.js';
import type { Library } from '../design/netlist/cell-type.js';
import { clockPinOf } from '../design/netlist/control-networks.js';
import type { Design } from '../design/netlist/design.js';
import { netName } from '../design/netlist/flat-netlist.js';
import { checkExtent, findTop } from '../design/netlist/hierarchy.js';
import { findSettlement, type Settlement } from '../design/netlist/settlement.js';
import { type DesignFiles, type LoadedDesign, readSources, viewOfDesign } from '../formats/load.js';
import { suitableSignatureBits } from '../methods/generators/registers/compactor.js';
import { findDomains } from '../methods/repair/domains.js';
import { cutAtPads } from '../methods/repair/pads/core-design.js';
import { RESET_NAME, resetLevels } from '../methods/repair/reset-ports.js';
import { Diagnostics } from '../support/diagnostics.js';
import type { Progress } from '../support/run-context.js';

export interface InferredDesign extends Settlement {
  readonly top: string;
  /** The top module's parameters, if it has any: by name, a Verilog constant. */
  readonly parameters?: Record<string, string>;
  readonly clocks: string[];
  readonly resets: { name: string; active: 'low' | 'high' }[];
  readonly cells: number;
  readonly flipFlops: number;
  /** A width of the signature that suits a design of this size. */
  readonly signatureBits: number;
}

export function inferDesign(files: DesignFiles, diagnostics: Diagnostics, progress?: Progress): InferredDesign {
  const { design, library } = readSources(files, diagnostics, undefined, { progress });
  const { chip, settlement } = settle(design, library, files, diagnostics);
  const view = cutAtPads(chip, { ...files, ...settlement }, diagnostics);
  const { netlist, flipFlops } = view;
  const { name: top, parameters = [] } = netlist.scopes[0].module;
  return {
    top,
    ...(parameters.length > 0 && {
      parameters: Object.fromEntries(parameters.map(({ name, value }) => [name, value])),
    }),
    clocks: findDomains(view, flipFlops.filter(clockPinOf)).ports.map(netName),
    resets: [...resetLevels(view, (name) => RESET_NAME.test(name))].map(([name, { active }]) => ({ name, active })),
    ...settlement,
    cells: netlist.cells.length,
    flipFlops: flipFlops.length,
    signatureBits: suitableSignatureBits(2 * view.sites.length),
  };
}

/** What there is to settle is an error as it stands, so a design that has no error is flattened only once. */
function settle(
  design: Design,
  library: Library,
  files: DesignFiles,
  diagnostics: Diagnostics,
): { chip: LoadedDesign; settlement: Settlement } {
  const trial = new Diagnostics();
  const chip = trial.attempt(() => viewOfDesign(design, library, files, trial));
  if (chip) {
    for (const warning of trial.all) diagnostics.add(warning);
    return { chip, settlement: { exclude: [], blackBoxes: [] } };
  }
  const top = findTop(design, files.top);
  checkExtent(design, top);
  const settlement = findSettlement(design, withSupplyPins(library, design), top);
  return { chip: viewOfDesign(design, library, { ...files, ...settlement }, diagnostics), settlement };
}
