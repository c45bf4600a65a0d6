import { Control, Cop } from '../../engines/analysis/cop.js';
import { CostChange } from '../../engines/analysis/cost-change.js';
import { TestCost } from '../../engines/analysis/test-cost.js';
import { cached } from '../../support/collections.js';
import type { Random } from '../../support/random.js';
import type { RunContext } from '../../support/run-context.js';
import { steepest } from '../test-points/search/reduction-factors.js';
import { type Assessment, type Assessor, meanLength, SHORTFALL, shortfallOf } from './assessor.js';
import { lower, type Site } from './lowering.js';
import type { Network } from './network.js';
import { withControl, withDistribution, withFewerPoints, withObservation } from './point-moves.js';

export interface Goal {
  /** For the simulated probabilities, so with a margin over the floor. */
  readonly least: number;
  readonly meanLength: number;
  readonly testInputs: number;
  /** In the engine's gate evaluations. */
  readonly budget: number;
}

/** What a further test pin costs in literals: about its scan cell. */
const PIN_COST = 8;
const SHORTLIST = 24;
const TREES = 3;
const BELOW_FLOOR = 2;
/** A real register's patterns are not quite independent. */
const LENGTH_MARGIN = 0.85;
const TRIED_IN_A_STEP: Readonly<Record<string, number>> = { control: 5, join: 3, observe: 2, distribute: 1 };
/** A gate that is 1 less than this many times as often as wanted is itself the trouble. */
const RARE = 4;
const [MOST_IDLE_STEPS, MOST_VARIATIONS, MOST_RUINED] = [25, 40, 4];
/** Of the least probability: where a fault stops drawing points, at first. */
const WANTED = 1.1;
/** A leg of the test output must be quiet at least this often. */
const LEAST_QUIET = 0.2;

/** In literals. */
export const priceOf = ({ literals, network: { testInputs, legs } }: Assessment): number =>
  literals + PIN_COST * (testInputs.length + Number(legs.length > 0));

/** Adds test points to a network, each for the most shortfall removed per literal, and takes out those that others make needless. */
export class Cure {
  private wanted: number;
  private readonly offered = new Set<string>();

  constructor(
    private readonly assessor: Assessor,
    readonly goal: Goal,
    private readonly random: Random,
    private readonly context: RunContext,
  ) {
    this.wanted = WANTED * goal.least;
  }

  meetsFloor({ chances }: Assessment): boolean {
    return chances.every((chance) => chance >= this.goal.least);
  }

  meetsGoal(found: Assessment): boolean {
    return this.meetsFloor(found) && meanLength(found.chances) <= LENGTH_MARGIN * this.goal.meanLength;
  }

  /** Whether a change leaves the goal as well met as it was. */
  holds(before: Assessment, after: Assessment): boolean {
    if (this.meetsGoal(after)) return true;
    if (this.meetsGoal(before) || (this.meetsFloor(before) && !this.meetsFloor(after))) return false;
    return this.shortfall(after) <= this.shortfall(before) + 0.02;
  }

  /** The shortfall that a change removes for each literal that it adds. */
  worth(before: Assessment, after: Assessment): number {
    return (this.shortfall(before) - this.shortfall(after)) / Math.max(0.7, priceOf(after) - priceOf(before));
  }

  get hasBudget(): boolean {
    return this.assessor.work < this.goal.budget;
  }

  add(start: Assessment): Assessment {
    const { assessor, goal } = this;
    let now = start;
    for (let idle = 0; idle < MOST_IDLE_STEPS && this.hasBudget && !this.meetsGoal(now); ) {
      this.context.progress?.('Curing resistant faults', assessor.work, goal.budget);
      if (this.shortfall(now) < 0.8) this.wanted *= 1.15;
      const [from, before] = [now, this.shortfall(now)];
      const [best] = this.proposals(from, idle)
        .map((network) => assessor.assess(network))
        .map((found) => ({ found, worth: this.worth(from, found) }))
        .sort((a, b) => b.worth - a.worth);
      const isGain = best !== undefined && best.worth > Math.min(0.01, before / 200);
      if (isGain) now = best.found;
      idle = isGain ? 0 : idle + 1;
    }
    return now;
  }

  prune(start: Assessment): Assessment {
    let now = start;
    for (let skipped = 0; this.assessor.work < 1.5 * this.goal.budget; ) {
      const move = [...withFewerPoints(now.network)][skipped];
      if (!move) break;
      const found = this.assessor.assess(move());
      if (found.literals < now.literals && this.holds(now, found)) now = found;
      else skipped++;
    }
    return now;
  }

  /** Takes out a few points and cures again, until the work reaches `limit`. Gives the cheapest that meets the goal. */
  vary(start: Assessment, limit: number): Assessment {
    const { assessor, random, goal } = this;
    let [now, best] = [start, start];
    for (let turn = 0; turn < MOST_VARIATIONS && assessor.work < limit; turn++) {
      let { network } = now;
      for (let count = 1 + random.below(MOST_RUINED); count > 0; count--) {
        const moves = [...withFewerPoints(network)];
        if (moves.length > 0) network = moves[random.below(moves.length)]();
      }
      if (network === now.network) break;
      this.wanted = WANTED * goal.least;
      const found = this.prune(this.add(assessor.assess(network)));
      if (this.meetsGoal(found) && priceOf(found) <= priceOf(best) + 1) now = found;
      if (priceOf(now) < priceOf(best)) best = now;
    }
    return best;
  }

  /** A fault below the floor counts several times over, or the many just above it would draw every point. */
  shortfall(found: Assessment): number {
    const { least } = this.goal;
    return found.chances.reduce(
      (sum, chance) => sum + (chance < least ? BELOW_FLOOR * (1 - chance / least) + 0.2 : 0),
      shortfallOf(found, this.wanted),
    );
  }

  /** Of each sort of move, the best by COP, scaled to the simulated probabilities. None is offered twice in a row. */
  private proposals({ network, chances }: Assessment, idle: number): Network[] {
    const { random, goal } = this;
    const offers = new Map<string, Offer[]>();
    const offer = (sort: string, name: string, gain: number, make: Offer['make']): unknown =>
      cached(offers, sort, () => []).push({
        name: `${sort} ${name}`,
        gain: gain * (1 + 0.3 * random.fraction()),
        make,
      });
    for (let tree = 0; tree < TREES; tree++) {
      const { circuit, faults, sites, nodeMap } = lower(network, random);
      const cost = new TestCost(new Cop(circuit).update(), SHORTFALL);
      const { cop } = cost;
      for (const [fault, chance] of chances.entries()) {
        const at = 2 * faults.line[fault] + faults.stuck[fault];
        if (chance < 16 * this.wanted && cop.detection(at) > 0)
          [cost.weight[at], cost.scale[at]] = [
            chance < goal.least ? 30 * BELOW_FLOOR : 10,
            chance / this.wanted / cop.detection(at),
          ];
      }
      const change = new CostChange(cost.update());
      const allowed = new Uint8Array(circuit.size);
      const nameOf = ({ node, fanins }: Site): string => `${node} ${fanins?.toSorted()}`;
      for (const [node, site] of sites) {
        allowed[node] = 1;
        const whole = nodeMap[site.node];
        const [rare, part] = [cop.chance[2 * whole + 1], cop.chance[2 * node + 1]];
        const need = cost.weight[2 * whole] * SHORTFALL.value(cost.measure(2 * whole));
        if (site.fanins && need > 1 && rare < RARE * this.wanted)
          offer('distribute', nameOf(site), (need * Math.min(part, rare / part)) / Math.sqrt(rare), () =>
            withDistribution(network, site),
          );
      }
      const quiet = network.legs.map((leg) => cop.chance[2 * nodeMap[leg >> 1] + 1 - (leg & 1)]);
      for (const kind of goal.testInputs > 0 ? (['observe', 'or', 'and'] as const) : (['observe'] as const)) {
        for (const { node } of steepest(cost, kind, allowed, SHORTLIST * (1 + idle))) {
          const site = sites.get(node) as Site;
          const control = { observe: Control.None, or: Control.RandomOr, and: Control.RandomAnd }[kind];
          const gain = -change.estimate({ node, control, observed: kind === 'observe' }, 1e-4);
          if (gain <= 0) continue;
          if (kind !== 'observe') {
            for (let input = 0; input <= network.testInputs.length && input < goal.testInputs; input++)
              offer('control', `${nameOf(site)} ${kind} ${input}`, gain, () =>
                withControl(network, site, Number(kind === 'or'), input),
              );
            continue;
          }
          const usual = Number(cop.chance[2 * node + 1] > 0.5);
          const rests = cop.chance[2 * node + usual];
          for (const leg of [...quiet.keys()].filter((some) => quiet[some] * rests > LEAST_QUIET))
            offer('join', `${nameOf(site)} ${leg}`, gain * quiet[leg] * rests, () =>
              withObservation(network, site, usual, leg),
            );
          offer('observe', nameOf(site), gain, () => withObservation(network, site, usual));
        }
      }
    }
    if (idle === 0) this.offered.clear();
    return [...offers].flatMap(([sort, list]) => {
      const made: Network[] = [];
      for (const { name, make } of list.sort((a, b) => b.gain - a.gain)) {
        const changed =
          made.length < TRIED_IN_A_STEP[sort] && this.offered.size < this.offered.add(name).size && make();
        if (changed) made.push(changed);
      }
      return made;
    });
  }
}

interface Offer {
  readonly name: string;
  readonly gain: number;
  make(): Network | undefined;
}
