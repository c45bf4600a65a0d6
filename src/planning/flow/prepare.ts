import type { DropIn } from '../../design/plan/drop-in.js';
import type { Rebuilt } from '../../design/plan/rebuilt.js';
import type { Sequence } from '../../design/plan/sequence.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { avoidingLargeScanCells } from '../../engines/area/prices.js';
import { TimingLibrary } from '../../engines/timing/timing-library.js';
import type { LoadedDesign } from '../../formats/load.js';
import { loadView } from '../../formats/load.js';
import type { Reading } from '../../formats/rtl/elaborate.js';
import type { Constraints } from '../../formats/sdc/constraints.js';
import { buildTestView } from '../../methods/repair/build-test-view.js';
import { checkDeclaredControls } from '../../methods/repair/declared-controls.js';
import { describeRepairs } from '../../methods/repair/describe-repairs.js';
import type { Finding } from '../../methods/repair/findings.js';
import { Findings } from '../../methods/repair/findings.js';
import { cutAtPads } from '../../methods/repair/pads/core-design.js';
import { checkClockPads } from '../../methods/repair/pads/crossings.js';
import { planRepairs } from '../../methods/repair/repairs.js';
import { steadyLevels } from '../../methods/repair/steady-inputs.js';
import { withPartialScan } from '../../methods/scan/partial-scan.js';
import type { Restructured } from '../../methods/synthesis/restructure.js';
import { restructure } from '../../methods/synthesis/restructure.js';
import { Diagnostics } from '../../support/diagnostics.js';
import type { RunContext } from '../../support/run-context.js';
import { slowFlipFlops } from '../chains/scan-timing.js';
import type { Description } from '../config/description.js';
import { isPartial } from '../config/description.js';
import { checkApplication } from '../config/pairings.js';
import { planDropIn } from './drop-in.js';
import { checkNames, projectName } from './names.js';
import { planSequence, resetPorts } from './sequence.js';
import { buildTimedView, declaredClocks, readConstraints, withClocks } from './user-timing.js';

export interface ReadDesign {
  readonly name: string;
  readonly design: LoadedDesign;
  readonly constraints?: Constraints;
  /** The clock ports that the description declares, or else the constraints. */
  readonly clocks?: readonly string[];
  /** Present if `design` is no longer the one that was read. */
  readonly restructured?: Restructured;
}

export interface Prepared extends ReadDesign {
  readonly test: TestView;
  readonly findings: readonly Finding[];
  readonly sequence?: Sequence;
  readonly dropIn?: DropIn;
}

/** Reads the design that a description names. Bad input throws. */
export function readOriginal(
  description: Description,
  diagnostics: Diagnostics,
  reading?: Reading,
  isFormat1 = false,
): ReadDesign {
  checkApplication(description);
  const whole = loadView({ ...description.design, isFormat1 }, diagnostics, description.locate, reading);
  const loaded = isFormat1 ? whole : cutAtPads(whole, description.design, diagnostics);
  const constraints = readConstraints(loaded, description, diagnostics);
  const clocks = description.design.clocks ?? (constraints && declaredClocks(loaded, constraints));
  return { name: projectName(description, loaded), design: withClocks(loaded, clocks), constraints, clocks };
}

/** Rebuilds the logic that resists random patterns, if the description asks for that. */
export function restructureLogic(
  read: ReadDesign,
  description: Description,
  earlier: Rebuilt | undefined,
  diagnostics: Diagnostics,
  context: RunContext,
): ReadDesign {
  const { synthesis: settings, seed, locate } = description;
  if (!settings) return read;
  const files = { ...description.design, clocks: read.clocks };
  const restructured = restructure(read.design, { settings, seed, files, locate }, earlier, diagnostics, context);
  // The rebuilt netlist has objects of its own. The first reading has given the warnings.
  const constraints = readConstraints(restructured.design, description, new Diagnostics());
  return { ...read, design: { ...restructured.design, chip: read.design.chip }, constraints, restructured };
}

/** From here on, a flip-flop gets a multiplexer where that is smaller than its scan version. */
export function withSmallestScan(read: ReadDesign): ReadDesign {
  const { library, netlist } = read.design;
  const types = new Set(netlist.cells.map(({ type }) => type));
  return { ...read, design: { ...read.design, library: avoidingLargeScanCells(library, types) } };
}

/** Checks the design against the rules of self-test, and plans its repairs. Bad input throws. */
export function repair(
  read: ReadDesign,
  description: Description,
  diagnostics: Diagnostics,
  isSequenced = true,
): Prepared {
  const { name, design, constraints, clocks } = read;
  const { locate, scan } = description;
  const findings = new Findings();
  const planned = planRepairs(design, { ...description.design, clocks, locate, isSequenced }, findings, diagnostics);
  const resets = resetPorts({ view: design, repairs: planned }, description).map(({ port }) => port);
  const steady = steadyLevels(design, planned, resets, { ...description.design, locate }, diagnostics);
  const repairs = steady.size > 0 ? { ...planned, steady } : planned;
  checkClockPads(design, repairs.clocking.ports, diagnostics);
  checkDeclaredControls(design, repairs, description.design, locate, diagnostics);
  describeRepairs(design, repairs, findings);
  const fullyScanned = constraints
    ? buildTimedView(design, repairs, constraints, description, isSequenced, findings)
    : buildTestView(design, repairs, findings);
  const slow =
    scan.goal === 'delay'
      ? slowFlipFlops(fullyScanned, TimingLibrary.of(description.design.liberty, design.library))
      : [];
  const test = isPartial(scan) ? withPartialScan(fullyScanned, description.test, locate, slow) : fullyScanned;

  checkNames(name, test, diagnostics);
  const sequence = isSequenced ? planSequence(test, description, diagnostics) : undefined;
  const dropIn = sequence && planDropIn(test, sequence, description, diagnostics);
  diagnostics.throwIfErrors();
  return { ...read, test, sequence, dropIn, findings: findings.all };
}
