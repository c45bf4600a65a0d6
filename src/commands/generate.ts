import { join } from 'node:path';
import { LOCK_FILE, type Plan } from '../design/plan/plan.js';
import { throwIfUnrepairable } from '../methods/repair/findings.js';
import { restructure } from '../methods/synthesis/restructure.js';
import type { SynthesisSettings } from '../methods/synthesis/rp-syn.js';
import { outputFiles } from '../output/output-files.js';
import { recoverOutput, staleFiles, writeOutput } from '../output/output-folder.js';
import type { Report } from '../output/report/report.js';
import { explainShortfall } from '../output/report/shortfall.js';
import { warnOfUnembedded } from '../output/report/unembedded.js';
import { loadDescription } from '../planning/config/description.js';
import { hasLoadableSettings, makePlan } from '../planning/flow/make-plan.js';
import { prepare } from '../planning/flow/prepare.js';
import { type Changes, compareWithLock, frozenError, hardwareChanges } from '../planning/regenerate/changes.js';
import { listCorrections, testsResets, warnOfKeptHazards } from '../planning/regenerate/format-1.js';
import { readLock } from '../planning/regenerate/lock-file.js';
import { recognise } from '../planning/regenerate/recognise.js';
import { type Diagnostic, Diagnostics, inputError } from '../support/diagnostics.js';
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
export async function generate(configPath: string, options: GenerateOptions = {}): Promise<GenerateResult> {
  const { fresh, frozen, check, force } = options;
  const description = loadDescription(configPath);
  const diagnostics = new Diagnostics();
  const context = runContext(options);
  const folderFor = (name: string): string => options.out ?? join('generated', name);
  const lockOf = (name: string): Plan | undefined => {
    recoverOutput(folderFor(name));
    return fresh ? undefined : readLock(folderFor(name));
  };
  const prepared = prepare(description, diagnostics, {
    restructure: (original, name) =>
      restructure(
        original,
        {
          settings: description.synthesis as SynthesisSettings,
          seed: description.seed,
          files: description.design,
          locate: description.locate,
        },
        lockOf(name)?.synthesis,
        diagnostics,
        context,
      ),
    testsResets: (name) => !frozen || testsResets(lockOf(name)),
  });
  const { name, design, test, findings } = prepared;
  throwIfUnrepairable(findings);

  const folder = folderFor(name);
  const lockFile = join(folder, LOCK_FILE);
  const locked = lockOf(name);
  if (frozen && !locked) {
    throw inputError(
      'USAGE',
      { file: lockFile },
      '--frozen needs the decisions of a lock file',
      'Generate once without it, and leave out --fresh.',
    );
  }
  const earlier = locked && recognise(test, locked);
  const planned = await makePlan(
    {
      name,
      description,
      test,
      library: design.library,
      earlier: earlier?.plan,
      frozen,
      synthesis: prepared.restructured?.rebuilt,
    },
    context,
  );
  const changes = earlier && {
    ...compareWithLock(earlier, planned.plan),
    corrections: listCorrections(earlier.original, planned.plan),
  };
  const forbidden = frozen && changes ? hardwareChanges(changes, hasLoadableSettings(planned.plan)) : [];
  if (forbidden.length > 0) throw frozenError(lockFile, forbidden);

  warnOfKeptHazards(test, planned, { file: lockFile }, diagnostics);

  const { files, report } = await outputFiles(description, prepared, planned, context);
  const stale = check ? staleFiles(folder, files) : undefined;
  if (!check) writeOutput(folder, files, { force });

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
