import { countFaults, percent } from '../../design/faults/counts.js';
import type { Module } from '../../design/netlist/design.js';
import { outermostModule, wrapperPath } from '../../design/plan/drop-in.js';
import type { Checkpoint } from '../../design/plan/plan.js';
import { releaseCycles, resetTestCycles } from '../../design/plan/timeline.js';
import { totalEquivalents } from '../../methods/generators/logic/cost.js';
import { GENERATOR_METHODS, generatorOf } from '../../methods/generators/methods.js';
import { longest, signalCount } from '../../methods/scan/chains.js';
import { hasCell } from '../../methods/test-points/point.js';
import type { Description } from '../../planning/config/description.js';
import type { Planned } from '../../planning/flow/planned.js';
import type { Prepared } from '../../planning/flow/prepare.js';
import { countFates } from '../../planning/grading/fates.js';
import { emittedName } from '../emit/renamed-modules.js';
import { describeArea } from './area.js';
import { findBeyondReach } from './beyond-reach.js';
import { listChains } from './chain-list.js';
import { describeClocking } from './clocking.js';
import { coverageByModule, coverageCurve } from './coverage.js';
import { describeDelay } from './delay.js';
import { emittedCells, flattenEmitted } from './emitted-netlist.js';
import { REPORT_FORMAT, type Report } from './report.js';
import { countLaunchPoints, countLinks } from './scan-path.js';
import { toggleRates } from './toggle-rates.js';
import { summariseUndetected } from './undetected.js';
import { findUntestedStorage } from './untested-storage.js';

export interface ReportInput {
  readonly description: Description;
  readonly prepared: Prepared;
  readonly planned: Planned;
  /** The module of each row of the fault list. */
  readonly modules: readonly string[];
  /** The emitted modules that are netlists. */
  readonly netlists: readonly Module[];
  readonly topUpPatterns?: number;
}

export function makeReport({
  description,
  prepared,
  planned,
  modules,
  netlists,
  topUpPatterns,
}: ReportInput): Omit<Report, 'equivalence' | 'testPeriod' | 'microseconds'> {
  const { test, design, findings } = prepared;
  const { plan, points, grade, rows, verdicts, reasons } = planned;
  const { cycles, signature } = plan.checkpoints.at(-1) as Checkpoint;
  const timed = plan.sequence && { ...plan, sequence: plan.sequence };
  const unscanned = [...(test.unscanned?.values() ?? [])];
  const observe = points.filter(({ kind }) => kind === 'observe').length;
  const inPath = countLaunchPoints(plan);
  const generator = generatorOf(plan);
  const cost = GENERATOR_METHODS[generator.method].cost(generator, plan.shiftCycles);
  const faults = countFaults(grade.firstDetection, verdicts);
  const clocking = describeClocking(test);
  const modified = emittedName(plan, design.netlist.scopes[0].module.name);
  const wired = planned.timing.tables.unit === 'ns' ? flattenEmitted(prepared, netlists, modified) : undefined;
  const measured = description.output.gateLevel ? outermostModule(plan) : modified;
  const emitted = (measured === modified && wired) || emittedCells(prepared, netlists, measured);
  return {
    format: REPORT_FORMAT,
    name: plan.name,
    top: outermostModule(plan),
    cut: `${wrapperPath(plan, '.')}u_cut`,
    dropIn: plan.access?.dropIn,
    clocks: plan.clocks,
    steady: plan.steady,
    ...clocking,
    access: description.controller.access,
    powerOn: description.controller.powerOn || undefined,
    target: description.test.efficiency,
    patterns: plan.patterns,
    cycles,
    signature,
    signatureBits: plan.compactor.width,
    aliasing: 2 ** -plan.compactor.width,
    faultModel: rows.settings.faults ?? 'stuck-at',
    faults,
    controlFaults: countFates(planned.controlFaults.map(({ fate }) => fate)),
    release: timed && { ...releaseCycles(timed), resets: timed.sequence.resets.map(({ port }) => port) },
    resetTest: timed?.resetTest && {
      flipFlops: test.repairs.scanned.filter((cell) => test.repairs.pulsed.has(cell)).length,
      cycles: resetTestCycles(timed),
    },
    beyondReach: findBeyondReach(test),
    undetected: summariseUndetected(reasons, modules),
    coverageCurve: coverageCurve(planned),
    modules: coverageByModule(planned, modules),
    topUpPatterns,
    testPoints: {
      control: points.length - observe + inPath.points,
      observe,
      total: points.length + inPath.points,
      addedFlipFlops: points.filter(hasCell).length + inPath.dummies + signalCount(plan.chains),
      scanPath: plan.scanPath && { ...inPath, ...plan.scanPath, coverageWithout: planned.plainCoverage as number },
      transparent: points.filter(({ kind }) => kind === 'cut').length,
      functionalDrivers: points.filter(({ driver }) => driver).length,
      phases: points.find(({ phases }) => phases)?.phases?.length ?? 1,
      faults: countFaults(grade.addedFirstDetection),
    },
    scan: {
      chains: plan.chains.length,
      maxLength: longest(plan.chains),
      scanned: test.flipFlops.length - unscanned.length,
      unscanned: unscanned.length,
      initialised: unscanned.filter(({ data }) => data).length,
      ...countLinks(test, plan),
      boundaryCells: plan.chains.flat().filter(({ kind }) => kind === 'boundary').length,
    },
    generator: {
      method: generator.method,
      source: plan.source.kind,
      width: plan.source.width,
      ...cost,
      curve: cost.curve?.map(({ bits, missed }) => ({
        bits,
        missed,
        efficiency: percent(
          faults.total - faults.undetected + (cost.curve?.at(-1)?.missed ?? 0) - missed,
          faults.total,
        ),
      })),
    },
    atpg: planned.atpg,
    synthesis: prepared.restructured?.figures,
    delay: describeDelay(test, planned, wired),
    area: describeArea(test, plan, design.library, emitted, totalEquivalents(cost)),
    toggleRates: toggleRates(grade.model, plan),
    untestedStorage: findUntestedStorage(test),
    repairs: findings
      .filter(({ untested }) => !untested)
      .map(({ code, instances, cause, repair }) => ({ code, cause, repair, instances })),
    chains: listChains(test, plan, clocking),
  };
}
