import { createHash } from 'node:crypto';
import { decideMissed } from '../atpg/design-tests.js';
import { Verdict } from '../atpg/verdict.js';
import type { Description } from '../config/description.js';
import { designFaults, listMembers } from '../faults/models.js';
import { planCompactor, planSource } from '../generators/index.js';
import type { Library } from '../netlist/cell-type.js';
import { nodesByNetName } from '../netlist/full-scan-view.js';
import type { RunContext } from '../run-context.js';
import { chainOrder } from '../scan/chain-order.js';
import {
  boundaryCells,
  type Chains,
  cutIntoChains,
  extendChains,
  keepChains,
  longest,
  sizeChains,
} from '../scan/chains.js';
import { choosePoints } from '../test-points/choose.js';
import type { Point, PointChoice } from '../test-points/method.js';
import { hasCell } from '../test-points/point.js';
import { TimingLibrary } from '../timing/timing-library.js';
import { type Grade, gradeHardware, type Hardware, type Rows } from './grade.js';
import { LOCK_FORMAT, type Plan } from './plan.js';
import { chosenSettings, findPoints, namePoints } from './point-plans.js';
import { describeSites, findTargets } from './point-problem.js';
import { PointTiming } from './point-timing.js';
import { planPorts } from './ports.js';
import { explainMisses, type Reason } from './reasons.js';
import { appliedPatterns, mapScanCells } from './scan-map.js';
import type { TestView } from './test-view.js';

export interface PlanInput {
  readonly name: string;
  readonly description: Description;
  readonly test: TestView;
  readonly library: Library;

  /** The lock file's plan, whose decisions stay unless a setting that governs them has changed. */
  readonly earlier?: Plan;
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
}

export async function makePlan(input: PlanInput, context: RunContext): Promise<Planned> {
  const { name, description, test, library, earlier } = input;
  const settings = description.test;
  const { patterns, efficiency = 100 } = settings;
  const isStuckAt = settings.faults === 'stuck-at';
  const { method, max = defaultPointBudget(test.view.netlist.cells.length) } = description.testPoints;
  const { circuit } = test.view;
  const basis = {
    netlist: digest(circuit.gate, circuit.faninStart, circuit.fanin, [test.inputs, test.outputs, test.flipFlops]),
    scan: digest([description.scan.chains, description.scan.maxLength, ...(test.unscanned ? ['partial'] : [])]),
    testPoints: digest([
      method,
      chosenSettings(description),
      description.testPoints.max,
      patterns,
      efficiency,
      description.seed,
      settings.faults,
    ]),
  };

  const boundary = boundaryCells(test);
  const scanned = test.flipFlops.filter((flipFlop) => !test.unscanned?.has(flipFlop));
  const size = sizeChains(description, scanned.length + boundary.length, method === 'none' ? 0 : max);
  const pointCells = (count: number): Chains[number] =>
    Array.from({ length: count }, (_, point) => ({ kind: 'point', point }));
  const keptChains = earlier?.basis.scan === basis.scan && extendChains(keepChains(scanned, earlier.chains), boundary);
  const stillFit = (chains: Chains): boolean =>
    chains.every(({ length }) => length > 0) &&
    longest(extendChains(chains, pointCells(size.roomForPoints))) <= (description.scan.maxLength ?? Infinity);
  const base =
    keptChains && stillFit(keptChains)
      ? keptChains
      : extendChains(cutIntoChains(chainOrder(test), size.chains), boundary);

  const build = ({ points, seed }: PointChoice): Omit<Hardware, 'compactor'> & { chains: Chains } => {
    const chains = extendChains(
      base,
      pointCells(points.length).filter((_, point) => hasCell(points[point])),
    );
    const map = mapScanCells(test, chains, points, settings);
    const source = planSource({ chains: chains.length, shiftCycles: map.shiftCycles, patterns, seed });
    return { points, chains, map, source, patterns };
  };

  const nodes = nodesByNetName(test);
  const { maxDelayIncrease } = description.testPoints;
  const timing = new PointTiming(test, new TimingLibrary(description.design.liberty, library), maxDelayIncrease);
  const sites = {
    ...describeSites(test, nodes, description),
    timing: maxDelayIncrease === undefined ? undefined : timing,
  };
  const locked = earlier?.basis.testPoints === basis.testPoints ? earlier : undefined;
  const kept = findPoints(locked?.points ?? [], nodes, sites, size.roomForPoints);
  const seed = locked?.seed ?? description.seed;
  const settled = locked?.basis.netlist === basis.netlist && kept.length === locked.points.length;
  const aim = settled || size.roomForPoints === 0 ? undefined : await findTargets(test, context);
  const choice = !aim
    ? { points: kept, seed }
    : choosePoints(
        {
          ...sites,
          targets: aim.targets,
          kept,
          seed,
          maxPoints: size.roomForPoints,
          allowedMisses: isStuckAt
            ? Math.max(0, Math.floor((aim.targets.rowCount * (100 - efficiency)) / 100) - aim.hopeless)
            : 0,
          patterns: (points, trialSeed) => {
            const { source, map } = build({ points, seed: trialSeed });
            // The search sees every domain capture, which each does only for its group's share of the patterns.
            return appliedPatterns(source, map, Math.ceil(patterns / 2 ** test.selectors.length));
          },
        },
        description.testPoints,
        context,
      );

  const hardware = build(choice);
  const { chains, source, map } = hardware;
  const compactor = planCompactor({ chains: chains.length, shiftCycles: map.shiftCycles });
  const members = listMembers(test.view, settings);
  const rows = { ...designFaults(test.view, settings, members), members, settings };
  const grade = gradeHardware(test, rows, { ...hardware, compactor }, context);
  const verdicts = aim && isStuckAt ? aim.verdicts : await decideMissed(rows, grade.firstDetection, context);
  keepControlFaults(test, rows, verdicts);
  const reasons = await explainMisses(test, rows, grade, verdicts, context);
  const plan: Plan = {
    format: LOCK_FORMAT,
    name,
    top: `${name}_bist`,
    ...planPorts(test),
    basis,
    seed: choice.seed,
    patterns,
    shiftCycles: map.shiftCycles,
    captureCycles: map.captureCycles,
    warmUp: test.circuit.feedback?.warmUp,
    chains,
    points: namePoints(test, choice.points),
    source,
    compactor,
    checkpoints: grade.checkpoints,
  };
  return { plan, points: choice.points, maxPoints: size.roomForPoints, timing, rows, grade, verdicts, reasons };
}

/** One point per hundred cells, from 4 to 48; beyond that, one per thousand. */
function defaultPointBudget(cells: number): number {
  return Math.ceil(Math.max(4, Math.min(48, cells / 100), cells / 1000));
}

/** The view sees a clock or a reset only where it is data, so it can prove no fault on such a net harmless. */
function keepControlFaults({ view }: TestView, { members, classOf }: Rows, verdicts: Uint8Array): void {
  for (const [index, { line }] of members.entries()) {
    const net = view.netOfNode[line];
    if (net && view.networks.portTrees.has(net) && verdicts[classOf[index]] === Verdict.Redundant)
      verdicts[classOf[index]] = Verdict.Undecided;
  }
}

function digest(...parts: (Uint8Array | Int32Array | unknown[])[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(Array.isArray(part) ? JSON.stringify(part) : part);
  return hash.digest('hex').slice(0, 16);
}
