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
import { areaOf, Wiring } from './wiring.js';
import { Worth } from './worth.js';

const BUDGET: Budget = { perNodeAndPattern: 20, least: 5e6, most: 1.5e9 };
/**
 * Of the budget: for reaching the target, and what is left for saving area however long that took. Of the work so far:
 * for solving starts. Of what the stake is worth: for one start.
 */
const SHARES = { growing: 0.4, saving: 0.4, starts: 0.2, oneStart: 0.25 };
/** Setting up the equations for a start costs about this much, however short the search. */
const LEAST_START_WORK = 2.5e7;
/** In gate equivalents: what is at stake while the target is missed, which is about a generator module. */
const MISSED_TARGET = 100;
/**
 * Batches grow with the points so far, plus `head`, by `spread` over the rounds that the budget pays for. Choosing a
 * point may take the work that `areaPerPoint` is worth, since a poor choice calls for further points.
 */
const GROWTH = { head: 8, spread: 4, fewestRounds: 10, areaPerPoint: 3, tries: 5 };
/** A batch is taken to leave faults with so many hits easy, until the target seems met and all are simulated. */
const SAFE_FROM_BATCH = 32;
/** The least saving, in gate equivalents, that is worth a search. */
const STEP = 0.6;
/**
 * Annealing gives up after so many moves without a gain, for each point and at least. After some such failures the
 * search climbs again from no points, at effort 1 up to `climbs` times.
 */
const PATIENCE = { perPoint: 6, least: 40, failures: 3, climbs: 8 };

/**
 * Pruning ends after so many `failures` in a row, or once it has cost what a `share` of the points' area is worth, and
 * its savings some `times` over.
 */
const PRUNING = { failures: 40, share: 0.3, times: 3 };

/** Reaches the target, and then looks for less area that still does, for as long as that area is worth it. */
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
  private readonly worth: Worth;
  private mostWork = Number.POSITIVE_INFINITY;
  /** The work by the time that the best trial last came nearer to the target. */
  private lastCure = 0;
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
    this.worth = new Worth(problem.circuit, this.best.stimulus.count, effort);
  }

  run(): PointChoice {
    const { trials, problem } = this;
    const origin = choiceOf(this.best);
    const climbs = this.excess(this.best) > 0 ? PATIENCE.climbs * this.effort : 0;
    for (let climb = 0; climb < climbs && (climb === 0 || this.mayGoOn()); climb++) {
      this.lead = climb === 0 ? this.best : trials.restart(origin);
      const grown = this.record(this.grow(this.lead, climb > 0));
      if (climb === 0) this.mostWork = Math.max(this.budget, trials.work + SHARES.saving * this.budget);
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

  /** In gate equivalents: the most that further search could save. */
  private get stake(): number {
    return this.excess(this.best) > 0 ? MISSED_TARGET : areaIn(this.best) - areaOf(this.problem.kept);
  }

  /** The work at which the search ends, as things stand. */
  private get limit(): number {
    const { stake, worth } = this;
    if (this.excess(this.best) === 0 && worth.isNegligible(stake)) return 0;
    const patience = this.excess(this.best) > 0 ? Math.max(worth.of(stake), this.lastCure) : worth.of(stake);
    return Math.min(this.mostWork, this.lastCure + patience);
  }

  private mayGoOn(): boolean {
    const { limit, trials } = this;
    if (trials.work >= limit || this.best.slots.length <= this.problem.kept.length) return false;
    this.context.progress?.(CHOOSING, Math.floor((100 * trials.work) / limit), 100);
    return true;
  }

  /** Only a full simulation can make a choice the best.  */
  private record(from: Trial): Trial {
    const trial = this.trials.settle(choiceOf(from));
    const beats = (other: Trial): boolean =>
      (this.excess(trial) - this.excess(other) || areaIn(trial) - areaIn(other)) < 0;
    if (beats(this.lead) && this.trials.fits(trial.slots)) this.lead = trial;
    if (this.lead !== trial || !beats(this.best)) return trial;
    if (this.excess(trial) < this.excess(this.best)) this.lastCure = this.trials.work;
    this.best = trial;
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
    while (this.excess(current) > 0 && this.moves.roomAfter(current) > 0) {
      const before = trials.work;
      const points = pointsIn(current.slots);
      this.context.progress?.(CHOOSING, points.length, problem.maxPoints);
      const size = Math.min(this.moves.roomAfter(current), this.batchSize(points.length, roundWork));
      // Estimates can err, so a batch that gains nothing gives way to points that are simulated one by one.
      const batch = size < 2 ? undefined : this.withBatch(this.renewed(current), Math.floor(size));
      const gains = (next?: Trial): boolean => !!next && (next.cost < current.cost || next.misses < current.misses);
      let next = batch;
      for (let tries = 0; tries < GROWTH.tries && !gains(next); tries++) {
        const from = this.renewed(current);
        next =
          tries % 2 === 1
            ? this.moves.unblock(from)
            : this.moves.add(from, Infinity, { varies: varies || tries > 0, isAlone: tries === 2 });
      }
      if (next && gains(next)) current = this.excess(next) === 0 ? this.record(next) : next;
      else {
        // The points may have made easy faults hard, which further ones can cure.
        const settled = this.record(current);
        if (settled.misses <= current.misses) return settled;
        current = settled;
      }
      roundWork = trials.work - before;
    }
    return current;
  }

  /** So many that the budget lasts, and that a round costs no more than its points are worth. */
  private batchSize(points: number, roundWork: number): number {
    const spread = (points + GROWTH.head) * GROWTH.spread;
    const forBudget = (spread * roundWork) / (SHARES.growing * this.budget);
    return Math.min(spread / GROWTH.fewestRounds, Math.max(forBudget, roundWork / this.worth.of(GROWTH.areaPerPoint)));
  }

  private withBatch(from: Trial, size: number): Trial | undefined {
    const { trials, wiring } = this;
    const points = pointsIn(from.slots);
    const added = chooseBatch(this.proposer, from, size, this.excess(from), (point, earlier) => {
      const wired = wiring.spread(point, [...points, ...earlier]);
      return wired && trials.fits([...points, ...earlier, wired]) ? wired : undefined;
    });
    const change = { slots: [...points, ...added], changed: added, safeHits: SAFE_FROM_BATCH };
    return added.length > 0 ? trials.after(from, change) : undefined;
  }

  /** Takes out the points that later ones have made needless. */
  private prune(from: Trial): Trial {
    const { trials, moves } = this;
    moves.estimateLosses(from);
    const waiting = moves.weakFirst(from);
    const before = trials.work;
    let [current, failures] = [from, 0];
    const goesOn = (): boolean => {
      const earned = PRUNING.share * areaIn(from) + PRUNING.times * (areaIn(from) - areaIn(current));
      return (
        waiting.length > 0 &&
        failures <= PRUNING.failures &&
        trials.work <= Math.min(this.mostWork, before + this.worth.of(earned))
      );
    };
    while (goesOn()) {
      // The threads try the next points meanwhile, in case this one must stay.
      for (const without of moves.withoutEach(current, waiting.slice(0, PRUNING.failures), trials.threads)) {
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
    const work = SHARES.oneStart * Math.min(this.budget, this.worth.of(this.stake));
    const isAffordable = work >= LEAST_START_WORK || this.excess(this.best) > 0;
    const isDue = isAffordable && (from.slots.length === 0 || this.startWork <= SHARES.starts * trials.work);
    if (!isDue || !isWithinReachOfStart(trials, from, isStuck)) return undefined;
    const before = trials.work;
    const choice = solveStart(trials, from, this.random.below(2 ** 31), work);
    const solved = choice && trials.restart(choice);
    this.startWork += trials.work - before;
    return solved ?? from;
  }
}
