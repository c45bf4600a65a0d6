import { Random } from '../../../support/random.js';
import type { RunContext } from '../../../support/run-context.js';
import { HYBRID_STRATEGY } from '../hybrid/select.js';
import { CHOOSING, type PointChoice, type PointProblem } from '../method.js';
import { allowedWork, type Budget, drawTolerance } from '../search/annealing.js';
import { chooseBatch } from '../search/picking.js';
import { Proposer } from '../search/proposer.js';
import { pointsIn } from '../search/stimulus.js';
import { choiceOf, type Trial, Trials } from '../search/trials.js';
import { keepTests } from './keep-tests.js';
import { areaIn, Moves } from './moves.js';
import { isWithinReachOfStart, solveStart } from './solve-start.js';
import { Wiring } from './wiring.js';

const BUDGET: Budget = { perNodeAndPattern: 20, least: 5e6, most: 3.5e9 };
/** Of the budget: for reaching the target, what is left for saving area however long that took, and for solving starts. */
const SHARES = { growing: 0.4, saving: 0.4, starts: 0.4, oneStart: 0.1 };
/** Batches grow with the points so far, plus `head`, by `spread` over the rounds that the budget pays for. */
const GROWTH = { head: 8, spread: 4, fewestRounds: 10, tries: 3 };
/** The least saving, in gate equivalents, that is worth a search. */
const STEP = 0.6;
/**
 * Annealing gives up after so many moves without a gain, for each point and at least. After some such failures the
 * search climbs again from no points, at effort 1 up to `climbs` times.
 */
const PATIENCE = { perPoint: 6, least: 40, failures: 3, climbs: 8 };

/** Pruning ends after this many points in a row that cannot go. */
const PRUNING_PATIENCE = 40;

/** Reaches the target, and then looks for ever less area that still does. */
export function leastArea(problem: PointProblem, perCell: number, effort: number, context: RunContext): PointChoice {
  return new Search(problem, perCell, effort, context).run();
}

class Search {
  private readonly trials: Trials;
  private readonly proposer: Proposer;
  private readonly wiring: Wiring;
  private readonly moves: Moves;
  private readonly random: Random;
  private readonly budget: number;
  private limit = Number.POSITIVE_INFINITY;
  private startWork = 0;
  private readonly firstRoundWork: number;
  private best: Trial;
  /** The best of the present climb. */
  private lead: Trial;

  constructor(
    private readonly problem: PointProblem,
    perCell: number,
    private readonly effort: number,
    private readonly context: RunContext,
  ) {
    const { kept, seed, start } = problem;
    context.progress?.(CHOOSING, 0, 1);
    this.trials = new Trials(problem, context.threads);
    this.best = this.trials.settle({ points: kept, seed, start });
    this.lead = this.best;
    this.firstRoundWork = this.trials.work;
    this.proposer = new Proposer(this.trials, HYBRID_STRATEGY);
    this.wiring = new Wiring(this.trials, perCell);
    this.random = new Random(seed);
    this.moves = new Moves(this.trials, this.proposer, this.wiring, this.random);
    this.budget = allowedWork(problem, this.best.stimulus.count, BUDGET, effort);
  }

  run(): PointChoice {
    const { trials, problem } = this;
    const origin = choiceOf(this.best);
    const climbs = this.excess(this.best) > 0 ? PATIENCE.climbs * this.effort : 0;
    for (let climb = 0; climb < climbs && (climb === 0 || this.mayGoOn()); climb++) {
      this.lead = climb === 0 ? this.best : trials.restart(origin);
      const grown = this.record(this.grow(this.lead, climb > 0));
      if (climb === 0) this.limit = Math.max(this.budget, trials.work + SHARES.saving * this.budget);
      this.record(this.prune(grown));
      for (let failures = 0; failures < PATIENCE.failures && this.mayGoOn(); )
        failures = this.improve() ? 0 : failures + 1;
    }
    this.context.progress?.(CHOOSING, 1, 1);
    const choice = choiceOf(this.best);
    return this.excess(this.best) > 0 && problem.isFollowedByTests ? keepTests(trials, choice) : choice;
  }

  private excess({ misses }: Trial): number {
    return Math.max(0, misses - this.problem.allowedMisses);
  }

  private mayGoOn(): boolean {
    const { work } = this.trials;
    this.context.progress?.(CHOOSING, Math.min(99, Math.floor((100 * work) / this.limit)), 100);
    return work < this.limit && this.best.slots.length > this.problem.kept.length;
  }

  /** Only a full simulation can make a choice the best.  */
  private record(from: Trial): Trial {
    const trial = this.trials.settle(choiceOf(from));
    const beats = (other: Trial): boolean =>
      (this.excess(trial) - this.excess(other) || areaIn(trial) - areaIn(other)) < 0;
    if (beats(this.lead) && this.trials.fits(trial.slots)) this.lead = trial;
    if (this.lead === trial && beats(this.best)) this.best = trial;
    return trial;
  }

  /** A trial lapses when more faults come to be watched. */
  private renewed(trial: Trial): Trial {
    return trial.hits.length === this.trials.watched.length ? trial : this.trials.restart(choiceOf(trial));
  }

  /** Adds points one by one where the budget allows that, and otherwise in batches. If it `varies`, chance has a say. */
  private grow(start: Trial, varies: boolean): Trial {
    const { trials, problem } = this;
    let [current, roundWork] = [start, this.firstRoundWork];
    while (this.excess(current) > 0 && current.slots.length < problem.maxPoints) {
      const before = trials.work;
      const points = pointsIn(current.slots);
      this.context.progress?.(CHOOSING, points.length, problem.maxPoints);
      const rounds = Math.max(GROWTH.fewestRounds, (SHARES.growing * this.budget) / roundWork);
      const size = Math.min(
        problem.maxPoints - points.length,
        ((points.length + GROWTH.head) * GROWTH.spread) / rounds,
      );
      // Estimates can err, so a batch that gains nothing gives way to points that are simulated one by one.
      const batch = size < 2 ? undefined : this.withBatch(current, Math.floor(size));
      const gains = (next?: Trial): boolean => !!next && (next.cost < current.cost || next.misses < current.misses);
      let next = batch;
      for (let tries = 0; tries < GROWTH.tries && !gains(next); tries++)
        next = this.moves.add(this.renewed(current), Infinity, varies || tries > 0);
      if (!next || !gains(next)) break;
      current = next !== batch && this.excess(next) === 0 ? this.record(next) : next;
      roundWork = trials.work - before;
    }
    return current;
  }

  private withBatch(from: Trial, size: number): Trial | undefined {
    const { trials, wiring } = this;
    const points = pointsIn(from.slots);
    const added = chooseBatch(this.proposer, from, size, this.excess(from), (point, earlier) => {
      const wired = wiring.spread(point, [...points, ...earlier]);
      return wired && trials.fits([...points, ...earlier, wired]) ? wired : undefined;
    });
    return added.length > 0 ? trials.settle({ ...choiceOf(from), points: [...points, ...added] }) : undefined;
  }

  /** Takes out the points that later ones have made needless. */
  private prune(from: Trial): Trial {
    const { trials, moves } = this;
    const waiting = moves.weakFirst(from);
    let [current, failures] = [from, 0];
    const goesOn = (): boolean => waiting.length > 0 && trials.work <= this.limit && failures <= PRUNING_PATIENCE;
    while (goesOn()) {
      // Most points must stay, so the threads can try the next ones meanwhile.
      for (const without of moves.withoutEach(current, waiting.slice(0, PRUNING_PATIENCE), 2 * trials.threads)) {
        waiting.shift();
        if (this.excess(without) > this.excess(current)) failures++;
        else [current, failures] = [without, 0];
        if (failures === 0 || !goesOn()) break;
      }
    }
    return current;
  }

  /** Anneals from the lead: with less area if that meets the target, and otherwise towards the target at any area. */
  private improve(): boolean {
    const { trials, moves, random, lead } = this;
    const cap = this.excess(lead) === 0 ? areaIn(lead) - STEP : Infinity;
    let current = moves.shrink(this.renewed(lead), cap);
    let lowest = Infinity;
    const patience = Math.max(PATIENCE.least, PATIENCE.perPoint * lead.slots.length);
    for (let idle = 0; current && idle < patience && this.mayGoOn(); idle++) {
      if (this.excess(current) < Math.max(1, this.excess(lead))) {
        current = this.record(this.excess(current) > 0 ? this.prune(current) : current);
        if (this.lead !== lead) return true;
      }
      if (current.cost < 0.99 * lowest) [idle, lowest] = [0, current.cost];
      const isStuck = 2 * idle > patience && current.cost < 1.1 * lowest;
      const next: Trial | undefined = this.withSolvedStart(current, isStuck) ?? moves.vary(current, cap);
      const passes: boolean =
        !!next &&
        (next.cost < current.cost + drawTolerance(random, lowest, lead.slots.length) || this.excess(next) === 0);
      if (next && passes && trials.fits(next.slots)) current = next;
    }
    return false;
  }

  /** Tried while few faults are left and its share of the work allows. It is the same trial if nothing is gained. */
  private withSolvedStart(from: Trial, isStuck: boolean): Trial | undefined {
    const { trials } = this;
    const isDue =
      this.startWork <= (from.slots.length === 0 ? SHARES.starts * this.budget : SHARES.starts * trials.work);
    if (!isDue || !isWithinReachOfStart(trials, from, isStuck)) return undefined;
    const before = trials.work;
    const choice = solveStart(trials, from, this.random.below(2 ** 31), SHARES.oneStart * this.budget);
    const solved = choice && trials.restart(choice);
    this.startWork += trials.work - before;
    return solved ?? from;
  }
}
