import { Random } from '../../../support/random.js';
import type { RunContext } from '../../../support/run-context.js';
import { CHOOSING, type PointChoice, type PointProblem } from '../method.js';
import { type Point, siteKey, withPhase } from '../point.js';
import { allowedWork, type Budget, drawTolerance } from './annealing.js';
import { chooseBatch, shortlist } from './picking.js';
import { Proposer, type Strategy } from './proposer.js';
import { searchSeeds } from './seeds.js';
import { pointsIn } from './stimulus.js';
import { cheapest, choiceOf, filling, SAFE_HITS, type Trial, Trials } from './trials.js';

const BUDGET: Budget = { perNodeAndPattern: 10, most: 8e8 };
/** Of the budget: for choosing the first set of points, for one ranking of them, and for one run of seeds. */
const SHARES = { building: 0.5, removals: 0.03, seeds: 0.1 };
/** Work that is worth doing whatever the budget. */
const CHEAP = 5e6;

const TRIALS_PER_POINT = 10;
/** The search ends when it has swapped each point this many times without a gain. */
const PATIENCE = 8;
const MOST_REMOVED = 8;
/** A large budget is spent in at least this many rounds, whatever that costs. */
const FEWEST_ROUNDS = 10;

/** A first guess, for the size of the first sample. */
const WATCHED_PER_MISS = 8;

/**
 * The search that all methods share. It adds points from the method's shortlist, ranked by fault simulation; swaps
 * points for better ones; tries seeds; and, whenever the target is met, tries to do with one point fewer.
 */
export function refine(problem: PointProblem, strategy: Strategy, effort: number, context: RunContext): PointChoice {
  return new Search(problem, strategy, effort, context).run();
}

class Search {
  private readonly trials: Trials;
  private readonly proposer: Proposer;
  private readonly random: Random;
  private readonly budget: number;
  private best: Trial;

  constructor(
    private readonly problem: PointProblem,
    private readonly strategy: Strategy,
    effort: number,
    private readonly context: RunContext,
  ) {
    context.progress?.(CHOOSING, 0, problem.maxPoints);
    this.trials = new Trials(problem, context.threads);
    this.proposer = new Proposer(this.trials, strategy);
    this.random = new Random(problem.seed);
    const start = { points: problem.kept, seed: problem.seed };
    this.trials.watch(start);
    const parts = Math.floor(this.trials.watched.length / (WATCHED_PER_MISS * (strategy.sample ?? Infinity)));
    const rough = parts > 1 ? this.trials.sample(start, parts, 0) : undefined;
    this.best = rough && this.samplesIn(rough) > 1 ? rough : this.trials.restart(start);
    this.budget = allowedWork(problem, this.best.stimulus.count, BUDGET, effort);
  }

  run(): PointChoice {
    const { kept, maxPoints } = this.problem;
    if (!this.meets(this.best) && kept.length < maxPoints) {
      let current = this.best;
      // Building runs on stand-in patterns for the new cells, so the hardware's own may call for another point.
      for (let count = -1; count < current.slots.length && current.slots.length < maxPoints && !this.meets(current); ) {
        count = current.slots.length;
        const { choice, isFar } = this.build(current);
        if (isFar) return this.finish(choice);
        current = this.record(choice);
      }
      // In a large circuit, building alone can use up the budget.
      while (!this.hasSpent(1) || this.trials.work <= CHEAP || this.meets(current)) {
        if (!this.meets(current)) current = this.trySeeds(this.swap(current));
        if (current.slots.length === kept.length) break;
        const lighter = this.withoutWeakest(current);
        if (!lighter || (!this.meets(current) && lighter.misses > current.misses)) break;
        current = this.record(choiceOf(lighter));
      }
    }
    return this.finish(choiceOf(this.best));
  }

  private finish(choice: PointChoice): PointChoice {
    this.context.progress?.(CHOOSING, this.problem.maxPoints, this.problem.maxPoints);
    return choice;
  }

  private samplesIn({ misses }: Trial): number {
    return Math.floor((misses - this.problem.allowedMisses) / (this.strategy.sample ?? Infinity));
  }

  private meets({ misses }: Trial): boolean {
    return misses <= this.problem.allowedMisses;
  }

  private hasSpent(share: number): boolean {
    return this.trials.work >= share * this.budget;
  }

  /** Only a full simulation can make a choice the best. */
  private record(choice: PointChoice): Trial {
    const trial = this.trials.settle(choice);
    const excess = ({ misses }: Trial): number => Math.max(misses, this.problem.allowedMisses);
    const isBetter = (excess(trial) - excess(this.best) || trial.slots.length - this.best.slots.length) < 0;
    // A point can shield a slow net from its load, so even taking one out can break the limit.
    if (isBetter && this.trials.fits(trial.slots)) this.best = trial;
    return trial;
  }

  /** Adds one point a round while the budget allows that, and otherwise several. */
  private build(start: Trial): { choice: PointChoice; isFar: boolean } {
    const { trials, problem } = this;
    let current = start;
    let roundWork = trials.work;
    let singleWork = 0;
    let turn = 1;
    while (!this.meets(current) && current.slots.length < problem.maxPoints) {
      const count = current.slots.length;
      const left = problem.maxPoints - count;
      const before = trials.work;
      this.context.progress?.(CHOOSING, count, problem.maxPoints);
      const spare = SHARES.building * this.budget - before;
      const isFew = problem.maxPoints - problem.kept.length <= this.strategy.rounds;
      if (isFew && this.samplesIn(current) < 2 && (singleWork || roundWork) * left < Math.max(spare, CHEAP)) {
        const next = this.addBest(current);
        if (!next) break;
        current = next;
        singleWork = (singleWork || trials.work - before) * 0.7 + 0.3 * (trials.work - before);
      } else {
        const rounds = Math.max(spare / roundWork, (FEWEST_ROUNDS * left) / problem.maxPoints);
        const size = Math.ceil(
          Math.max(left / rounds, (problem.maxPoints - problem.kept.length) / this.strategy.rounds),
        );
        const added = chooseBatch(
          this.proposer,
          current,
          Math.min(left, size),
          current.misses - problem.allowedMisses,
          (point, earlier) => (this.trials.fits([...current.slots, ...earlier, point]) ? point : undefined),
        );
        if (added.length === 0) break;
        const choice = { points: [...pointsIn(current.slots), ...added], seed: problem.seed };
        const parts = this.samplesIn(current);
        if (added.length === left) return { choice, isFar: parts > 1 && current.misses < start.misses };
        current = parts > 1 ? trials.sample(choice, parts, turn++) : trials.settle(choice);
        roundWork = trials.work - before;
      }
    }
    return { choice: choiceOf(current), isFar: false };
  }

  /** Simulates a shortlist, and fills the first gap, or a new slot, with its best. */
  private addBest(from: Trial, allows?: (point: Point) => boolean): Trial | undefined {
    const slot = from.slots.includes(undefined) ? from.slots.indexOf(undefined) : from.slots.length;
    const changes = shortlist(this.proposer, from, allows, allows && this.random)
      .slice(0, TRIALS_PER_POINT)
      .map((point) => filling(from, slot, point, SAFE_HITS));
    const winner = [...this.trials.afterEach(from, changes)]
      .sort((a, b) => a.cost - b.cost)
      .find(({ slots }) => this.trials.fits(slots));
    return winner && this.retime(this.trials.change(from, slot, winner.slots[slot]), slot);
  }

  /** Switches a point on or off in each phase in turn, wherever that helps. */
  private retime(from: Trial, slot: number): Trial {
    let current = from;
    for (let phase = 1; phase < (from.slots[slot]?.phases?.length ?? 0); phase++) {
      const point = current.slots[slot] as Required<Point>;
      const phases = withPhase(point.phases, phase, point.phases[phase] === '0');
      if (phases.includes('1')) current = cheapest([current, this.trials.change(current, slot, { ...point, phases })]);
    }
    return current;
  }

  /** The slots that may change, each with the trial that lacks it, least missed first. */
  private removals(from: Trial): { slot: number; without: Trial }[] {
    const removals: { slot: number; without: Trial }[] = [];
    // In a large circuit there is time only for the last points, which gained least.
    const limit = this.trials.work + Math.max(SHARES.removals * this.budget, CHEAP);
    for (let slot = from.slots.length - 1; slot >= this.problem.kept.length && this.trials.work < limit; slot--) {
      removals.push({ slot, without: this.trials.change(from, slot, undefined) });
    }
    return removals.sort((a, b) => a.without.cost - b.without.cost);
  }

  private withoutWeakest(from: Trial): Trial | undefined {
    return this.hasSpent(1) && this.trials.work > CHEAP ? undefined : this.removals(from)[0].without;
  }

  /** Takes out one point, or a few, and fills the gaps anew. */
  private swap(start: Trial): Trial {
    const { trials, random } = this;
    let current = start;
    let lowest = start;
    let order: number[] = [];
    for (let idle = 0, step = 0; !this.hasSpent(1 - SHARES.seeds); idle++, step++) {
      const movable = current.slots.length - this.problem.kept.length;
      if (movable === 0 || idle > PATIENCE * Math.max(movable, 8)) break;
      if (step % movable === 0) order = this.removals(current).map(({ slot }) => slot);
      const weak = (): number => order[Math.floor(order.length * random.fraction() ** 2)];
      const ruin = 1 + Math.floor(Math.min(movable, MOST_REMOVED) * random.fraction() ** 3);
      const victims = [...new Set(Array.from({ length: ruin }, weak))];
      const first = current.slots[victims[0]] as Point;
      // Observation points often win only together, so some swaps allow nothing else.
      const onlyObserve = victims.length > 1 && this.strategy.kinds.includes('observe') && random.below(3) === 0;
      const allows = (point: Point): boolean =>
        siteKey(point) !== siteKey(first) && (!onlyObserve || point.kind === 'observe');
      let next: Trial | undefined = victims.reduce((trial, slot) => trials.change(trial, slot, undefined), current);
      for (let gap = 0; gap < victims.length; gap++) next = next && this.addBest(next, allows);
      const tolerance = drawTolerance(random, lowest.cost, movable);
      if (next && next.cost < current.cost + tolerance) current = next;
      current = this.retime(current, weak());
      if (current.cost < lowest.cost) {
        if (current.cost < lowest.cost * 0.99) idle = 0;
        lowest = current;
      }
      if (current.misses < this.best.misses || this.meets(current)) {
        // New faults may come to be watched, so the trials start again.
        const settled = this.record(choiceOf(current));
        if (this.meets(settled)) return settled;
        [current, lowest] = [settled, lowest === current ? settled : lowest];
      }
    }
    return this.record(choiceOf(lowest));
  }

  private trySeeds(from: Trial): Trial {
    if (this.problem.kept.length > 0) return from;
    const best = searchSeeds(this.trials, from, this.trials.work + SHARES.seeds * this.budget, (choice) =>
      this.record(choice),
    );
    // Confirming a seed may have added to the watched faults.
    return this.trials.restart(choiceOf(best));
  }
}
