import type { Library } from '../../design/netlist/cell-type.js';
import type { Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { TimingLibrary } from '../../engines/timing/timing-library.js';
import { generatorOf } from '../../methods/generators/methods.js';
import { fromHex } from '../../methods/generators/sources/polynomial.js';
import { borrowsCells } from '../../methods/test-points/choose.js';
import type { Point, PointChoice, PointProblem } from '../../methods/test-points/method.js';
import { POINT_METHODS } from '../../methods/test-points/methods.js';
import { isLarge } from '../../methods/test-points/search/large.js';
import { Trials } from '../../methods/test-points/search/trials.js';
import type { RunContext } from '../../support/run-context.js';
import { LinkShaper } from '../chains/logic-links.js';
import type { Description } from '../config/description.js';
import { type ControlFault, gradeControlPins } from '../grading/control-faults.js';
import type { Grade, Rows } from '../grading/grade.js';
import { proofWork } from '../grading/proof-work.js';
import { explainMisses, type Reason } from '../grading/reasons.js';
import { namePoints } from '../points/point-plans.js';
import { PointTiming } from '../points/point-timing.js';
import type { AtpgFigures } from '../points/tester.js';
import { basisOf } from '../regenerate/basis.js';
import { formatFor, isMigrating } from '../regenerate/format-1.js';
import { withLandmarks } from '../regenerate/recognise.js';
import { type Graded, Planner } from './planner.js';
import { planPorts } from './ports.js';

export interface PlanInput {
  readonly name: string;
  readonly description: Description;
  readonly test: TestView;
  readonly library: Library;
  /** The lock file's plan, whose decisions stay unless a setting that governs them has changed. */
  readonly earlier?: Plan;
  /** Search for nothing that `earlier` has decided, whatever the result. */
  readonly frozen?: boolean;
  readonly synthesis?: Plan['synthesis'];
}

export interface Planned {
  readonly plan: Plan;
  readonly points: readonly Point[];
  readonly maxPoints: number;
  readonly timing: PointTiming;
  readonly rows: Rows;
  readonly grade: Grade;
  /** By row: whether the user's own design has a test for it. */
  readonly verdicts: Uint8Array;
  /** By row, for those that are neither detected nor redundant. */
  readonly reasons: ReadonlyMap<number, Reason>;
  readonly controlFaults: readonly ControlFault[];
  readonly atpg?: AtpgFigures;
  /** With scan-path points: the self-test's coverage if they were not there. */
  readonly plainCoverage?: number;
}

/** With no target set, a loss of efficiency up to this many points is not worth a change to the hardware. */
const TOLERATED_LOSS = 0.05;
/** The share of the kept points that may be replaced to meet a target. */
const REPLACEABLE = 0.1;

/** JTAG registers hold the seed and the pattern count, unless other logic was made for their values. */
export function hasLoadableSettings({ access, generator, warmUp, points }: Plan): boolean {
  return access?.idcode !== undefined && !generator && !warmUp && !points.some(({ phases }) => phases);
}

export async function makePlan(input: PlanInput, context: RunContext): Promise<Planned> {
  const { name, description, test, library, earlier } = input;
  const timing = new PointTiming(
    test,
    new TimingLibrary(description.design.liberty, library),
    description.testPoints.maxDelayIncrease,
  );
  const basis = basisOf(description, test);
  const withSameChains = earlier?.basis.scan === basis.scan ? earlier : undefined;
  const links =
    description.scan.style === 'through-logic'
      ? new LinkShaper(description, test, library, timing.tables, withSameChains)
      : undefined;
  const withSamePoints = earlier?.basis.testPoints === basis.testPoints ? withSameChains : undefined;
  const isFinal = input.frozen || earlier?.basis.netlist === basis.netlist;
  const { method, options, max: maxPoints = Infinity } = description.testPoints;
  const scanPath = POINT_METHODS[method].shaper?.(options, {
    test,
    maxPoints,
    earlier: withSamePoints,
    isFinal,
    context,
  });
  const planner = new Planner(description, test, timing, withSameChains, links ?? scanPath, context);
  const graded = await decide(planner, input, basis);
  const { rows, arrangement } = planner;
  const { points, map, grade, verdicts } = graded;
  const { controller, scan } = description;
  const access = {
    idcode: controller.access === 'jtag' ? controller.idcode : undefined,
    externalScan: scan.external || undefined,
  };
  const plan: Plan = {
    format: formatFor(earlier, input.frozen),
    name,
    top: `${name}_bist`,
    ...planPorts(test),
    access: access.idcode || access.externalScan ? access : undefined,
    basis: { ...basis, placement: arrangement.placement },
    efficiency: graded.efficiency,
    seed: graded.seed,
    patterns: graded.patterns,
    shiftCycles: map.shiftCycles,
    captureCycles: map.captureCycles,
    warmUp: test.circuit.feedback?.warmUp,
    resetTest: graded.resetTest,
    ...withLandmarks(test, { chains: graded.chains, points: namePoints(test, points) }),
    synthesis: input.synthesis,
    forces: links?.forces,
    scanPath: scanPath?.figures,
    source: graded.source,
    generator: graded.generator,
    compactor: graded.compactor,
    checkpoints: grade.checkpoints,
  };
  const reasons = await explainMisses(
    test,
    rows,
    grade,
    verdicts,
    context,
    proofWork(test, description.effort, 'reasons'),
  );
  return {
    plan,
    points,
    maxPoints: planner.maxPoints,
    timing,
    rows,
    grade,
    verdicts,
    reasons,
    controlFaults: gradeControlPins(test, rows, plan, grade, library),
    atpg: await planner.atpgFigures(points),
    plainCoverage: scanPath && planner.coverageWithoutLaunchPoints(graded),
  };
}

/** Tries ever larger changes to the earlier plan, and stops at the first that is good enough. */
async function decide(
  planner: Planner,
  { description, test, earlier, frozen = false }: PlanInput,
  basis: Plan['basis'],
): Promise<Graded> {
  const generator = (isFinal: boolean): Parameters<Planner['complete']>[1] =>
    earlier && earlier.basis.generator === basis.generator
      ? { generator: generatorOf(earlier), chains: earlier.chains.length, shiftCycles: earlier.shiftCycles, isFinal }
      : undefined;
  const reloads = frozen && earlier && hasLoadableSettings(earlier);
  const asBefore = reloads && {
    ...description,
    seed: earlier.basis.seed ?? description.seed,
    test: { ...description.test, patterns: earlier.patterns },
  };
  if (earlier?.basis.testPoints !== (asBefore ? basisOf(asBefore, test) : basis).testPoints) {
    return planner.complete(await planner.searchPoints({ points: [], seed: description.seed }), generator(frozen));
  }

  const isReseeded = asBefore && asBefore.seed !== description.seed;
  const keepsStart = borrowsCells(description.testPoints) && description.generator.start === undefined && !isReseeded;
  const kept = {
    points: planner.keep(earlier),
    seed: isReseeded ? description.seed : earlier.seed,
    start: keepsStart ? fromHex(earlier.source.seed) : undefined,
  };
  const target = description.test.efficiency;
  const isSameNetlist = earlier.basis.netlist === basis.netlist && kept.points.length === earlier.points.length;
  let best = await planner.complete(kept, generator(true));
  const wanted = target ?? (earlier.efficiency ?? 100) - TOLERATED_LOSS;
  // An older lock file may have met the target only as faults were counted then. Points are added for it, and none goes.
  const isRecounted = isSameNetlist && isMigrating(earlier, frozen) && target !== undefined;
  if (frozen || (isSameNetlist && !isRecounted)) return best;
  const lost = earlier.points.length - kept.points.length;
  const replaceable = isRecounted ? 0 : Math.floor(earlier.points.length * REPLACEABLE) - lost;
  const attempts = [
    async () => (earlier.basis.generator && !isRecounted ? kept : undefined),
    () => planner.searchPoints(kept),
    async () => replaceable > 0 && planner.searchPoints(withoutWeakest(await planner.pointProblem(kept), replaceable)),
  ];
  for (const attempt of attempts) {
    const choice = best.efficiency < wanted ? await attempt() : undefined;
    const next = choice && (await planner.complete(choice, generator(false)));
    if (next && next.efficiency > best.efficiency) best = next;
  }
  return best;
}

/** Frees the budget of the kept points whose loss costs least. Those that lead a shared cell stay. */
function withoutWeakest(problem: PointProblem, count: number): PointChoice {
  const { kept, seed, start } = problem;
  const trials = new Trials(problem);
  // A large design has no time for a simulation a point. There the last ones go, which gained least.
  const missesWithout = (point: Point): number =>
    isLarge(problem)
      ? -kept.indexOf(point)
      : trials.settle({ points: kept.filter((other) => other !== point), seed, start }).misses;
  const losses = kept
    .filter(({ node }) => !kept.some(({ sharesWith }) => sharesWith === node))
    .map((point) => ({ point, misses: missesWithout(point) }));
  const weakest = losses.sort((a, b) => a.misses - b.misses).slice(0, count);
  return { points: kept.filter((point) => !weakest.some((loss) => loss.point === point)), seed, start };
}
