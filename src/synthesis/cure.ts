import { Control, Cop } from '../analysis/cop.js';
import { CostChange } from '../analysis/cost-change.js';
import { TestCost } from '../analysis/test-cost.js';
import type { Random } from '../random.js';
import type { RunContext } from '../run-context.js';
import { steepest } from '../test-points/search/reduction-factors.js';
import { type Assessment, type Assessor, meanLength, SHORTFALL, shortfallOf } from './assessor.js';
import { lower } from './lowering.js';
import type { Network } from './network.js';
import { withControl, withFewerPoints, withObservation } from './point-moves.js';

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
const TRIED_IN_A_STEP = 10;
const MOST_IDLE_STEPS = 8;
/** A leg of the test output must be quiet at least this often. */
const LEAST_QUIET = 0.2;

/** Adds test points to a network, each for the most shortfall removed per literal, and takes out those that others make needless. */
export class Cure {
  private wanted: number;

  constructor(
    private readonly assessor: Assessor,
    private readonly goal: Goal,
    private readonly random: Random,
    private readonly context: RunContext,
  ) {
    this.wanted = 1.1 * goal.least;
  }

  meetsFloor({ chances }: Assessment): boolean {
    return chances.every((chance) => chance >= this.goal.least);
  }

  meetsGoal(found: Assessment): boolean {
    return this.meetsFloor(found) && meanLength(found.chances) <= this.goal.meanLength;
  }

  /** Whether a change leaves the goal as well met as it was. */
  holds(before: Assessment, after: Assessment): boolean {
    if (this.meetsGoal(after)) return true;
    if (this.meetsGoal(before) || (this.meetsFloor(before) && !this.meetsFloor(after))) return false;
    return shortfallOf(after, this.wanted) <= shortfallOf(before, this.wanted) + 0.02;
  }

  add(start: Assessment): Assessment {
    const { assessor, goal } = this;
    let now = start;
    for (let idle = 0; idle < MOST_IDLE_STEPS && assessor.work < goal.budget && !this.meetsGoal(now); ) {
      this.context.progress?.('Curing resistant faults', assessor.work, goal.budget);
      if (shortfallOf(now, this.wanted) < 0.8) this.wanted *= 1.15;
      const [from, before] = [now, shortfallOf(now, this.wanted)];
      const pins = ({ testInputs, legs }: Network): number => PIN_COST * (testInputs.length + Number(legs.length > 0));
      const [best] = this.proposals(from, idle)
        .map((network) => assessor.assess(network))
        .map((found) => ({
          found,
          worth:
            (before - shortfallOf(found, this.wanted)) /
            Math.max(0.7, found.literals - from.literals + pins(found.network) - pins(from.network)),
        }))
        .sort((a, b) => b.worth - a.worth);
      const isGain = best !== undefined && best.worth > Math.min(0.03, before / 50);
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

  /** The best by COP, scaled to the simulated probabilities. After `idle` steps with no gain, the choice gets wider. */
  private proposals({ network, chances }: Assessment, idle: number): Network[] {
    const { random, goal } = this;
    const offers: { gain: number; make: () => Network }[] = [];
    const seen = new Set<string>();
    for (let tree = 0; tree < TREES; tree++) {
      const { circuit, faults, sites, nodeMap } = lower(network, random);
      const cost = new TestCost(new Cop(circuit).update(), SHORTFALL);
      const { cop } = cost;
      for (const [fault, chance] of chances.entries()) {
        const at = 2 * faults.line[fault] + faults.stuck[fault];
        if (chance < 16 * this.wanted && cop.detection(at) > 0)
          [cost.weight[at], cost.scale[at]] = [10, chance / this.wanted / cop.detection(at)];
      }
      const change = new CostChange(cost.update());
      const allowed = new Uint8Array(circuit.size);
      for (const node of sites.keys()) allowed[node] = 1;
      const quiet = network.legs.map((leg) => cop.chance[2 * nodeMap[leg >> 1] + 1 - (leg & 1)]);
      for (const kind of goal.testInputs > 0 ? (['observe', 'or', 'and'] as const) : (['observe'] as const)) {
        for (const node of steepest(cost, kind, allowed, SHORTLIST * (1 + idle))) {
          const site = sites.get(node) as NonNullable<ReturnType<typeof sites.get>>;
          if (seen.size === seen.add(`${kind} ${site.node} ${site.fanins?.toSorted()}`).size) continue;
          const control = { observe: Control.None, or: Control.RandomOr, and: Control.RandomAnd }[kind];
          const gain =
            -change.estimate({ node, control, observed: kind === 'observe' }, 1e-4) *
            (1 + (0.3 + idle) * random.fraction());
          if (gain <= 0) continue;
          if (kind !== 'observe') {
            for (let input = 0; input <= network.testInputs.length && input < goal.testInputs; input++)
              offers.push({
                gain: gain * (0.7 + 0.3 * random.fraction()),
                make: () => withControl(network, site, Number(kind === 'or'), input),
              });
            continue;
          }
          const usual = Number(cop.chance[2 * node + 1] > 0.5);
          const rests = cop.chance[2 * node + usual];
          const legs = [...quiet.keys()]
            .filter((leg) => quiet[leg] * rests > LEAST_QUIET)
            .sort((a, b) => quiet[b] - quiet[a]);
          for (const leg of idle > 0 ? legs.filter(() => random.fraction() < 0.5) : legs.slice(0, 1))
            offers.push({
              gain: (gain * quiet[leg] * rests) / 1.5,
              make: () => withObservation(network, site, usual, leg),
            });
          offers.push({ gain: gain / (quiet.length > 0 ? 4 : 1), make: () => withObservation(network, site, usual) });
        }
      }
    }
    return offers
      .sort((a, b) => b.gain - a.gain)
      .slice(0, TRIED_IN_A_STEP)
      .map(({ make }) => make());
  }
}
