import { countFaults } from '../../design/faults/counts.js';
import { designFaults } from '../../design/faults/models.js';
import { membersAtPins } from '../../design/faults/pin-members.js';
import { nodesByNetName } from '../../design/netlist/full-scan-view.js';
import type { ChainCell, Plan } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { planCompactor } from '../../methods/generators/index.js';
import {
  aimsAtTests,
  GENERATOR_METHODS,
  generatorFields,
  type NamedGenerator,
  unsearched,
} from '../../methods/generators/methods.js';
import { loadedPatterns } from '../../methods/generators/registers/loads.js';
import type { ChainShaper, Chains } from '../../methods/scan/chains.js';
import { borrowingPointBudget, usualPointBudget } from '../../methods/test-points/budget.js';
import { borrowsCells, choosePoints } from '../../methods/test-points/choose.js';
import type { Point, PointChoice, PointProblem } from '../../methods/test-points/method.js';
import { POINT_METHODS } from '../../methods/test-points/methods.js';
import type { RunContext } from '../../support/run-context.js';
import { type Arrangement, arrangeChains } from '../chains/arrange-chains.js';
import type { Description } from '../config/description.js';
import { type Grade, gradeHardware, type Hardware, type Rows } from '../grading/grade.js';
import { Proofs } from '../grading/proofs.js';
import { mapScanCells, withInversions } from '../grading/scan-map.js';
import { findPoints } from '../points/point-plans.js';
import { describeSites } from '../points/point-problem.js';
import type { PointTiming } from '../points/point-timing.js';
import { aimEverStricter } from '../points/stricter-aims.js';
import { type AtpgFigures, TesterModel } from '../points/tester.js';
import { isWorthSearching, mayChooseStart } from './automatic.js';
import { searchGenerator, sourceFor, withLoadedDrivers, withStart } from './generator.js';
import { planResetTest } from './reset-test.js';

/** A whole self-test, and what it detects. */
export interface Graded extends Hardware {
  readonly seed: number;
  readonly chains: Chains;
  readonly grade: Grade;
  /** By row: whether the user's own design has a test for it. */
  readonly verdicts: Uint8Array;
  readonly efficiency: number;
}

type Ungraded = Omit<Graded, 'grade' | 'verdicts' | 'efficiency'>;

/** The steps from a design to a graded self-test: chains, points, generator. */
export class Planner {
  readonly rows: Rows;
  readonly arrangement: Arrangement;
  readonly maxPoints: number;
  private readonly nodes: ReadonlyMap<string, number>;
  private readonly sites: ReturnType<typeof describeSites> & Pick<PointProblem, 'timing'>;
  /** The earlier chain of each kept point's cell. */
  private readonly homes = new Map<string, number>();
  private readonly proofs: Proofs;

  /** The chains of `earlier` stay. */
  constructor(
    private readonly description: Description,
    private readonly test: TestView,
    timing: PointTiming,
    earlier: Plan | undefined,
    shaper: ChainShaper | undefined,
    private readonly context: RunContext,
  ) {
    const settings = description.test;
    const cells = test.view.netlist.cells.length;
    const addsNoCells = borrowsCells(description.testPoints);
    const usual = addsNoCells
      ? borrowingPointBudget(cells, settings.efficiency !== undefined)
      : usualPointBudget(cells);
    const { method, max = usual } = description.testPoints;
    this.arrangement = arrangeChains(
      description,
      test,
      addsNoCells || POINT_METHODS[method].addsNone ? 0 : max,
      earlier,
      shaper,
    );
    this.maxPoints = addsNoCells ? max : this.arrangement.roomForPoints;
    this.nodes = nodesByNetName(test);
    const isTimed = description.testPoints.maxDelayIncrease !== undefined;
    this.sites = { ...describeSites(test, this.nodes, description), timing: isTimed ? timing : undefined };
    for (const node of shaper?.reserved ?? []) this.sites.canControl[node] = 0;
    const members = membersAtPins(test.view, settings);
    this.rows = { ...designFaults(test.view, settings, members), members, settings };
    this.proofs = new Proofs(test, this.rows, description.effort, context);
  }

  /** Those of a plan's points that are still legal. Their cells keep their chains. */
  keep({ points, chains }: Plan): Point[] {
    for (const [chain, cells] of chains.entries()) {
      for (const { kind, net } of cells.flatMap((cell) => (cell.kind === 'point' ? (points[cell.point] ?? []) : []))) {
        this.homes.set(`${kind} ${this.nodes.get(net)}`, chain);
      }
    }
    return findPoints(this.test, points, this.nodes, this.sites, this.maxPoints);
  }

  /** With `shortening`, the target is to be met by that fraction of the patterns. */
  async pointProblem({ points: kept, seed, start }: PointChoice, shortening?: number): Promise<PointProblem> {
    const { test, description } = this;
    const { patterns, efficiency = 100, faults } = description.test;
    const { targets, hopeless } = await this.proofs.targets();
    const { method, options } = description.generator;
    const shaping = unsearched(method, options);
    // The search sees every domain capture, which each does only for its group's share of the patterns.
    const count = Math.ceil(patterns / (shortening ?? 1) / 2 ** test.selectors.length);
    return {
      ...this.sites,
      targets,
      tester: this.aimsAtAtpg ? (await this.testerModel()).tester() : undefined,
      kept,
      seed,
      start,
      isFollowedByTests: aimsAtTests(method) && !test.unscanned,
      maxPoints: this.maxPoints,
      allowedMisses:
        faults === 'stuck-at' || shortening
          ? Math.max(0, Math.floor((targets.rowCount * (100 - efficiency)) / 100) - hopeless)
          : 0,
      patterns: (points, trialSeed, trialStart) => {
        const { source, map } = this.build({ points, seed: trialSeed, start: trialStart }, kept);
        const generator = { source, patterns, data: shaping.data };
        const load = GENERATOR_METHODS[shaping.method].loader(generator, map.shiftCycles, map.drivers);
        return withInversions(loadedPatterns(load, count), map.drivers);
      },
      loading: mayChooseStart(description, test)
        ? (choice) => {
            const { source, map } = this.build(choice, kept);
            return {
              source,
              cells: map.drivers,
              shiftCycles: map.shiftCycles,
              isPerClock: description.test.apply === 'per-clock',
            };
          }
        : undefined,
    };
  }

  /** The coverage of the plain source's patterns on the same chains with no scan-path point in them. */
  coverageWithoutLaunchPoints({ chains, seed }: Graded): number {
    const { test, description, rows, context } = this;
    const plain = chains.map((cells) =>
      cells.flatMap((cell): ChainCell[] =>
        cell.kind === 'enable' || cell.kind === 'dummy'
          ? []
          : [cell.kind === 'design' ? { ...cell, launch: undefined } : cell],
      ),
    );
    const map = mapScanCells(test, plain, [], description.test);
    const compactor = planCompactor({ chains: chains.length, shiftCycles: map.shiftCycles });
    const hardware = {
      points: [],
      map,
      compactor,
      source: sourceFor(description, map, seed),
      patterns: description.test.patterns,
    };
    return countFaults(gradeHardware(test, rows, hardware, context).firstDetection).coverage;
  }

  /** For the methods that shorten deterministic tests. */
  async atpgFigures(points: readonly Point[]): Promise<AtpgFigures | undefined> {
    return this.aimsAtAtpg ? (await this.testerModel()).figures(points, this.context) : undefined;
  }

  private get aimsAtAtpg(): boolean {
    return POINT_METHODS[this.description.testPoints.method].aim === 'atpg';
  }

  private async testerModel(): Promise<TesterModel> {
    const { test, rows, arrangement, description } = this;
    return new TesterModel(test, rows, await this.proofs.all(), (points) =>
      mapScanCells(test, arrangement.withPoints(points, []), points, description.test),
    );
  }

  /** Adds points to those of `start`. */
  async searchPoints(start: PointChoice): Promise<PointChoice> {
    if (this.maxPoints === 0) return start;
    const { testPoints, generator, test } = this.description;
    const isFollowed = aimsAtTests(generator.method);
    const choose = async (shortening?: number): Promise<PointChoice> => {
      const choice = choosePoints(await this.pointProblem(start, shortening), testPoints, this.context);
      return isFollowed ? withLoadedDrivers(choice) : choice;
    };
    if (test.faults === 'stuck-at' || !borrowsCells(testPoints)) return choose();
    await this.proofs.all();
    return aimEverStricter(
      start,
      { target: test.efficiency ?? 100, maxPoints: this.maxPoints },
      choose,
      async (choice) =>
        (await (isFollowed ? this.graded(this.plainHardware(choice)) : this.complete(choice))).efficiency,
    );
  }

  /** Adds the generator, and grades the whole. `kept` is an earlier generator for chains of these sizes. */
  async complete(
    choice: PointChoice,
    kept?: { generator: NamedGenerator; chains: number; shiftCycles: number; isFinal: boolean },
  ): Promise<Graded> {
    const { description, test, rows, context } = this;
    const hardware = this.plainHardware(choice);

    const { method } = description.generator;
    if (GENERATOR_METHODS[method].isPlain) return this.graded(hardware);
    const withGenerator = (found: NamedGenerator): Promise<Graded> =>
      this.graded({ ...hardware, ...generatorFields(found) });
    const earlier =
      kept?.chains === hardware.chains.length && kept.shiftCycles === hardware.map.shiftCycles
        ? kept.generator
        : undefined;
    if (kept?.isFinal && earlier) return withGenerator(earlier);
    const bare = GENERATOR_METHODS[method].isOptional && (await this.graded(hardware));
    if (bare) {
      const faults = countFaults(bare.grade.firstDetection, bare.verdicts);
      if (!isWorthSearching(description, faults, choice.points.length, test.circuit.size)) return bare;
    }
    const input = {
      description,
      test,
      rows,
      verdicts: await this.proofs.all(),
      hardware,
      seed: choice.seed,
      start: choice.start,
      earlier,
    };
    const found = await withGenerator(await searchGenerator(input, context));
    return bare && bare.efficiency >= found.efficiency ? bare : found;
  }

  private plainHardware(choice: PointChoice): Ungraded {
    const built = this.build(choice, choice.points);
    const compactor = planCompactor({ chains: built.chains.length, shiftCycles: built.map.shiftCycles });
    return { ...built, seed: choice.seed, compactor, resetTest: planResetTest(this.test, built.chains) };
  }

  private async graded(hardware: Ungraded): Promise<Graded> {
    const { test, rows, context } = this;
    const grade = gradeHardware(test, rows, hardware, context);
    const verdicts = await this.proofs.beside(grade);
    return { ...hardware, grade, verdicts, efficiency: countFaults(grade.firstDetection, verdicts).efficiency };
  }

  /** Only the `placed` points, which head the others, look for their earlier chains. */
  private build(
    { points, seed, start }: PointChoice,
    placed: readonly Point[],
  ): Omit<Hardware, 'compactor'> & { chains: Chains } {
    const { description, test } = this;
    const chains = this.arrangement.withPoints(
      points,
      placed.map(({ kind, node }) => this.homes.get(`${kind} ${node}`)),
    );
    const map = mapScanCells(test, chains, points, description.test);
    return {
      points,
      chains,
      map,
      source: withStart(sourceFor(description, map, seed), start),
      patterns: description.test.patterns,
    };
  }
}
