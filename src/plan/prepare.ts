import { type Description, isPartial } from '../config/description.js';
import type { Diagnostics } from '../diagnostics.js';
import { type LoadedDesign, loadView } from '../netlist/load.js';
import { checkDeclaredControls } from '../repair/declared-controls.js';
import { describeRepairs } from '../repair/describe-repairs.js';
import { type Finding, Findings } from '../repair/findings.js';
import { planRepairs } from '../repair/repairs.js';
import { withPartialScan } from '../scan/partial-scan.js';
import type { Restructured } from '../synthesis/restructure.js';
import { TimingLibrary } from '../timing/timing-library.js';
import { slowFlipFlops } from './chains/scan-timing.js';
import { checkNames, projectName } from './names.js';
import { checkApplication } from './pairings.js';
import { buildTestView, type TestView } from './test-view.js';

export interface Prepared {
  readonly name: string;
  readonly design: LoadedDesign;
  readonly test: TestView;
  readonly findings: readonly Finding[];
  readonly restructured?: Restructured;
}

/** What depends on a lock file, which can be found only once the design has a name. */
interface Steering {
  restructure?(original: LoadedDesign, name: string): Restructured;
  testsResets?(name: string): boolean;
}

/** Reads the design, checks it against the rules of self-test and plans its repairs. Bad input throws. */
export function prepare(
  description: Description,
  diagnostics: Diagnostics,
  { restructure, testsResets }: Steering = {},
): Prepared {
  const { locate } = description;
  checkApplication(description);
  const original = loadView(description.design, diagnostics, locate);
  const name = projectName(description, original);
  const restructured = description.synthesis && restructure?.(original, name);
  const design = restructured?.design ?? original;
  const findings = new Findings();
  const repairs = planRepairs(
    design,
    { ...description.design, locate, testsResets: testsResets?.(name) ?? true },
    findings,
    diagnostics,
  );
  checkDeclaredControls(design, repairs, description, diagnostics);
  describeRepairs(design, repairs, findings);
  const fullyScanned = buildTestView(design, repairs, findings);
  const { scan } = description;
  const slow =
    scan.goal === 'delay'
      ? slowFlipFlops(fullyScanned, new TimingLibrary(description.design.liberty, design.library))
      : [];
  const test = isPartial(scan) ? withPartialScan(fullyScanned, description, slow) : fullyScanned;

  checkNames(name, test, diagnostics);
  diagnostics.throwIfErrors();
  return { name, design, test, findings: findings.all, restructured };
}
