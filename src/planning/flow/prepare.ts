import type { TestView } from '../../design/test-view/test-view.js';
import { TimingLibrary } from '../../engines/timing/timing-library.js';
import { type LoadedDesign, loadView } from '../../formats/load.js';
import { buildTestView } from '../../methods/repair/build-test-view.js';
import { checkDeclaredControls } from '../../methods/repair/declared-controls.js';
import { describeRepairs } from '../../methods/repair/describe-repairs.js';
import { type Finding, Findings } from '../../methods/repair/findings.js';
import { planRepairs } from '../../methods/repair/repairs.js';
import { withPartialScan } from '../../methods/scan/partial-scan.js';
import type { Restructured } from '../../methods/synthesis/restructure.js';
import type { Diagnostics } from '../../support/diagnostics.js';
import { slowFlipFlops } from '../chains/scan-timing.js';
import { type Description, isPartial } from '../config/description.js';
import { checkApplication } from '../config/pairings.js';
import { checkNames, projectName } from './names.js';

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
  checkDeclaredControls(design, repairs, description.design, locate, diagnostics);
  describeRepairs(design, repairs, findings);
  const fullyScanned = buildTestView(design, repairs, findings);
  const { scan } = description;
  const slow =
    scan.goal === 'delay'
      ? slowFlipFlops(fullyScanned, new TimingLibrary(description.design.liberty, design.library))
      : [];
  const test = isPartial(scan) ? withPartialScan(fullyScanned, description.test, locate, slow) : fullyScanned;

  checkNames(name, test, diagnostics);
  diagnostics.throwIfErrors();
  return { name, design, test, findings: findings.all, restructured };
}
