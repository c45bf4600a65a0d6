import { nodesByNetName } from '../../design/netlist/full-scan-view.js';
import { aimsAtTests, GENERATOR_METHODS, unsearched } from '../../methods/generators/methods.js';
import { loadedPatterns } from '../../methods/generators/registers/loads.js';
import { borrowsCells, choosePoints } from '../../methods/test-points/choose.js';
import type { Point, PointChoice, PointProblem } from '../../methods/test-points/method.js';
import { POINT_METHODS } from '../../methods/test-points/methods.js';
import { proofWork } from '../grading/proof-work.js';
import { mapScanCells, withInversions } from '../grading/scan-map.js';
import { findPoints } from '../points/point-plans.js';
import { describeSites } from '../points/point-problem.js';
import { aimEverStricter } from '../points/stricter-aims.js';
import type { AtpgFigures } from '../points/tester.js';
import { TesterModel } from '../points/tester.js';
import type { KeptPoints } from '../regenerate/kept.js';
import { LEAST_GAIN, mayChooseStart } from './automatic.js';
import { withLoadedDrivers } from './generator-search.js';
import { addGenerator, callsForGenerator } from './generator-step.js';
import type { Planner } from './planner.js';

/** A search that ran out of points may have given a few back, which left faults with no test. */
const NEARLY_ALL = 0.75;

/** Puts the design to the description's test-point method. */
export class PointStep {
  private readonly sites: ReturnType<typeof describeSites> & Pick<PointProblem, 'timing'>;

  constructor(private readonly planner: Planner) {
    const { test, description, chains } = planner;
    const timing = description.testPoints.maxDelayIncrease === undefined ? undefined : chains.timing;
    this.sites = { ...describeSites(test, nodesByNetName(test), description), timing };
    for (const node of chains.shaper?.reserved ?? []) this.sites.canControl[node] = 0;
  }

  /** Those of the kept points that are still legal, or with none to keep, the result of a search. */
  async choose(kept?: KeptPoints): Promise<PointChoice> {
    const { test, description, chains } = this.planner;
    if (!kept) return this.chooseWithSource({ points: [], seed: description.seed });
    const { plan, seed, start } = kept;
    this.planner.keepHomes(plan);
    return { points: findPoints(test, plan.points, nodesByNetName(test), this.sites, chains.maxPoints), seed, start };
  }

  /** A narrow source was judged only by the easier faults. If the points then fall short, the usual one gets a try. */
  private async chooseWithSource(start: PointChoice): Promise<PointChoice> {
    const { planner } = this;
    const { registers, description, rows } = planner;
    const { fittedSource } = registers;
    const narrow = await this.chooseAnew(start);
    if (!fittedSource || description.generator.width || narrow.points.length === 0) return narrow;
    const efficiencyOf = async (choice: PointChoice): Promise<number> =>
      (await planner.grade(planner.plainHardware(choice))).efficiency;
    const withinReach = 100 - (100 * (await planner.proofs.targets()).hopeless) / rows.faults.count;
    const worthwhile = (await efficiencyOf(narrow)) + LEAST_GAIN;
    if (worthwhile >= Math.min(withinReach, description.test.efficiency ?? 100)) return narrow;
    registers.fittedSource = undefined;
    const wide = await this.chooseAnew(start);
    if ((await efficiencyOf(wide)) > worthwhile) return wide;
    registers.fittedSource = fittedSource;
    return narrow;
  }

  /** A search takes spare points for its last few faults. It gets them all only if a generator would have to follow. */
  private async chooseAnew(start: PointChoice): Promise<PointChoice> {
    const { planner } = this;
    const { maxPoints, sparePoints } = planner.chains;
    const first = await this.search(start, maxPoints - sparePoints);
    if (sparePoints === 0 || first.points.length < NEARLY_ALL * (maxPoints - sparePoints)) return first;
    return callsForGenerator(planner, await planner.grade(planner.plainHardware(first))) ? this.search(first) : first;
  }

  /** With `shortening`, the target is to be met by that fraction of the patterns. */
  async problem({ points: kept, seed, start }: PointChoice, shortening?: number): Promise<PointProblem> {
    const { test, description } = this.planner;
    const { patterns, efficiency = 100, faults } = description.test;
    const { targets, hopeless } = await this.planner.proofs.targets();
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
      maxPoints: this.planner.chains.maxPoints,
      allowedMisses:
        faults === 'stuck-at' || shortening
          ? Math.max(0, Math.floor((targets.rowCount * (100 - efficiency)) / 100) - hopeless)
          : 0,
      patterns: (points, trialSeed, trialStart) => {
        const { source, map } = this.planner.build({ points, seed: trialSeed, start: trialStart }, kept);
        const generator = { source, patterns, data: shaping.data };
        const load = GENERATOR_METHODS[shaping.method].loader(generator, map.shiftCycles, map.drivers);
        return withInversions(loadedPatterns(load, count), map.drivers);
      },
      loading: mayChooseStart(description, test)
        ? (choice) => {
            const { source, map } = this.planner.build(choice, kept);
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

  /** For the methods that shorten deterministic tests. */
  async atpgFigures(points: readonly Point[]): Promise<AtpgFigures | undefined> {
    return this.aimsAtAtpg ? (await this.testerModel()).figures(points, this.planner.context) : undefined;
  }

  private get aimsAtAtpg(): boolean {
    return POINT_METHODS[this.planner.description.testPoints.method].aim === 'atpg';
  }

  private async testerModel(): Promise<TesterModel> {
    const { test, rows, chains, description } = this.planner;
    const work = proofWork(test, description.effort, 'all');
    return new TesterModel(test, rows, await this.planner.proofs.all(), work, (points) =>
      mapScanCells(test, chains.withPoints(points, []), points, description.test),
    );
  }

  /** Adds points to those of `start`. */
  async search(start: PointChoice, maxPoints = this.planner.chains.maxPoints): Promise<PointChoice> {
    if (maxPoints === 0) return start;
    const { testPoints, generator, test } = this.planner.description;
    const isFollowed = aimsAtTests(generator.method);
    const choose = async (shortening?: number): Promise<PointChoice> => {
      const choice = choosePoints(
        {
          ...(await this.problem(start, shortening)),
          maxPoints,
          sparePoints: this.planner.chains.maxPoints - maxPoints,
        },
        testPoints,
        this.planner.context,
      );
      return isFollowed ? withLoadedDrivers(choice) : choice;
    };
    if (test.faults === 'stuck-at' || !borrowsCells(testPoints)) return choose();
    await this.planner.proofs.all();
    return aimEverStricter(start, { target: test.efficiency ?? 100, maxPoints }, choose, async (choice) => {
      const hardware = isFollowed ? this.planner.plainHardware(choice) : await addGenerator(this.planner, choice);
      return (await this.planner.grade(hardware)).efficiency;
    });
  }
}
