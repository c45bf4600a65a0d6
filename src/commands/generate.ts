import { join } from 'node:path';
import type { FullScanView } from '../design/netlist/full-scan-view.js';
import type { Plan } from '../design/plan/plan.js';
import { LOCK_FILE } from '../design/plan/plan.js';
import { dropIdleKernels } from '../engines/engine/kernel-instance.js';
import { LARGE_CIRCUIT } from '../engines/engine/simulator.js';
import { throwIfUnrepairable } from '../methods/repair/findings.js';
import { dropSharedStimulus } from '../methods/test-points/search/stimulus.js';
import { outputFiles } from '../output/output-files.js';
import { recoverOutput, refuseFile, staleFiles, writeOutput } from '../output/output-folder.js';
import type { Report } from '../output/report/report.js';
import { explainShortfall } from '../output/report/shortfall.js';
import { warnOfUnembedded } from '../output/report/unembedded.js';
import { type DescriptionSource, inputsOf, loadDescription } from '../planning/config/description.js';
import { checkIdcode } from '../planning/flow/access.js';
import { amend } from '../planning/flow/amend.js';
import { planChains } from '../planning/flow/chain-step.js';
import { addGenerator } from '../planning/flow/generator-step.js';
import { finishPlan } from '../planning/flow/planned.js';
import { Planner } from '../planning/flow/planner.js';
import { PointStep } from '../planning/flow/point-step.js';
import { sharePortCells, warnOfSlowPorts } from '../planning/flow/port-step.js';
import { readOriginal, repair, restructureLogic, withSmallestScan } from '../planning/flow/prepare.js';
import { Registers } from '../planning/flow/registers.js';
import { fitSource } from '../planning/flow/source-step.js';
import { stopAtTarget } from '../planning/flow/stop-step.js';
import type { Changes } from '../planning/regenerate/changes.js';
import { reviewChanges } from '../planning/regenerate/changes.js';
import {
  formatFor,
  isSequenced,
  readsEveryCell,
  refuseNewerSettings,
  warnOfKeptHazards,
  weighsScanCells,
} from '../planning/regenerate/format-1.js';
import { decideWhatStays } from '../planning/regenerate/kept.js';
import { readLock } from '../planning/regenerate/lock-file.js';
import { recognise } from '../planning/regenerate/recognise.js';
import { signalsDelivered } from '../support/defer-signals.js';
import type { Diagnostic } from '../support/diagnostics.js';
import { Diagnostics, inputError } from '../support/diagnostics.js';
import { stopWorkers } from '../support/parallel/worker-pool.js';
import type { RunContext } from '../support/run-context.js';
import { runContext } from './options.js';

export interface GenerateOptions extends Partial<RunContext> {
  /** Default: `generated/<name>`. */
  readonly out?: string;
  /** Decide everything anew, whatever the folder's lock file holds. */
  readonly fresh?: boolean;
  /** Let only the expected signature change, or else throw and write nothing. */
  readonly frozen?: boolean;
  /** Write nothing, and list the stale files. */
  readonly check?: boolean;
  /** Overwrite generated files that were edited by hand. */
  readonly force?: boolean;
}

export interface GenerateResult {
  readonly folder: string;
  readonly report: Report;
  /** The same as in the report. */
  readonly equivalence: Report['equivalence'];
  /** False if `test.efficiency` or the floor of `synthesis` was set and missed. The best result is written all the same. */
  readonly targetMet: boolean;
  /** What is left and why, if the target was missed. */
  readonly shortfall?: string;
  /** What became of the lock file's decisions, if there was one. */
  readonly changes?: Changes;
  /** With `check`: the files that a run would change. */
  readonly stale?: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** Adds self-test to the design that a description names, and writes the output folder. */
export async function generate(config: DescriptionSource, options: GenerateOptions = {}): Promise<GenerateResult> {
  const { frozen = false, check, force } = options;
  const description = loadDescription(config);
  const diagnostics = new Diagnostics();
  const context = runContext(options);

  // Read
  const reading = { ...context, cache: check ? 'read-only' : 'read-write' } as const;
  const present = readOriginal(description, diagnostics, reading);
  const folder = options.out ?? join('generated', present.name);
  const lockFile = join(folder, LOCK_FILE);
  const lock = openLock(folder, options);
  await signalsDelivered();
  checkIdcode(description, formatFor(lock, frozen), diagnostics);
  const original = readsEveryCell(formatFor(lock, frozen))
    ? present
    : readOriginal(description, new Diagnostics(), reading, true);
  const rebuilt = restructureLogic(original, description, lock?.synthesis, diagnostics, context);
  const read = weighsScanCells(formatFor(lock, frozen)) ? withSmallestScan(rebuilt) : rebuilt;

  // Repair
  const sequenced = isSequenced(formatFor(lock, frozen));
  if (!sequenced) refuseNewerSettings(description);
  const repaired = repair(read, description, diagnostics, sequenced);
  throwIfUnrepairable(repaired.findings);

  // Ports, chains, points and generator, each with what it keeps of the lock file
  const earlier = lock && recognise(repaired.test, lock);
  const kept = decideWhatStays(description, repaired.test, earlier?.plan, frozen);
  const prepared = await sharePortCells(description, repaired, kept, context);
  const { test, design } = prepared;
  const chains = planChains(description, prepared, kept, context);
  warnOfSlowPorts(description, chains.timing, diagnostics);
  const planner = new Planner(description, test, chains, new Registers(description, kept), context);
  planner.registers.fittedSource = await fitSource(planner, kept);
  const pointStep = new PointStep(planner);
  const points = await pointStep.choose(kept.points);
  freeEngines(design);
  const hardware = await addGenerator(planner, points, kept.generator);

  // Grade
  const amended = await amend(planner, pointStep, points, await planner.grade(hardware), kept);
  const graded = await stopAtTarget(planner, amended, kept, diagnostics);
  const planned = await finishPlan(planner, pointStep, graded, prepared, kept);
  const changes = earlier && reviewChanges(earlier, planned.plan, frozen, lockFile);
  warnOfKeptHazards(test, planned, { file: lockFile }, diagnostics);

  // Write
  freeEngines(design);
  const { files, report } = await outputFiles(description, prepared, planned, diagnostics, context);
  const stale = check ? staleFiles(folder, files) : undefined;
  if (!check) writeOutput(folder, files, { force, inputs: inputsOf(description, original.design.design) });
  await signalsDelivered();

  const { target = 0 } = report;
  const shortfall = explainShortfall(report, description, planned.maxPoints);
  const targetMet = shortfall === undefined;
  if (report.faults.efficiency < (target || 100)) warnOfUnembedded(description, design, planned, diagnostics);
  return {
    folder,
    report,
    equivalence: report.equivalence,
    targetMet,
    shortfall,
    changes,
    stale,
    warnings: diagnostics.all,
  };
}

/** What one step's simulators hold of a large design would add to the peak of the next. */
function freeEngines({ circuit }: FullScanView): void {
  if (circuit.size <= LARGE_CIRCUIT) return;
  stopWorkers();
  dropIdleKernels();
  dropSharedStimulus();
}

function openLock(folder: string, { fresh, frozen, check }: GenerateOptions): Plan | undefined {
  if (check) refuseFile(folder);
  else recoverOutput(folder);
  const lock = fresh ? undefined : readLock(folder);
  if (lock || !frozen) return lock;
  throw inputError(
    'USAGE',
    { file: join(folder, LOCK_FILE) },
    '--frozen needs the decisions of a lock file',
    'Generate once without it, and leave out --fresh.',
  );
}
