import { lineCount } from '../../../design/netlist/circuit.js';
import type { PointKind } from '../../../design/plan/plan.js';
import { Control } from '../../../engines/analysis/cop.js';
import { CostChange } from '../../../engines/analysis/cost-change.js';
import { SCARCITY } from '../../../engines/analysis/penalties.js';
import { TestCost } from '../../../engines/analysis/test-cost.js';
import type { FreeSites } from '../method.js';
import { type Point, withPhase } from '../point.js';
import { copOf, freeSites, occupy, setPoints, sitesFor, tapOf } from '../taps.js';
import { sizeFactor } from './large.js';
import { SMALLEST_GAIN, steepest } from './reduction-factors.js';
import { pointsIn } from './stimulus.js';
import type { Trial, Trials } from './trials.js';

/** How a method shortlists points for the refined search. */
export interface Strategy {
  readonly kinds: readonly PointKind[];
  /** Of the cost: changes smaller than this are left to the gradients. At 0, COP is recomputed in full. */
  readonly threshold: number;
  /** How many sites of each kind the gradients pass on to that estimate. */
  readonly shortlist: number;
  /** The most rounds in which the budget is spent. If they are too few, a round adds several points that do not compete. */
  readonly rounds: number;
  /** While twice this many rows too many escape, only a sample with about so many is simulated, and nothing is swapped. */
  readonly sample?: number;
  /** If more than 1, control points are constant within each phase. */
  readonly phases?: number;
}

export interface Proposal {
  readonly point: Point;
  /** The estimated fall in cost, with the proposals accepted so far. */
  gain(): number;
  accept(): void;
}

/** Faults with more hits than this do not steer the estimates. */
const STEERING_HITS = 24;
/** Those with fewer than this are followed to see where they could be observed, one for each of at most so many rows. */
const FOLLOWED = { hits: 2, rows: 1500 };
/** Of the cost: a loss is followed this far, which is nearly to its end. */
const LOSS_THRESHOLD = 1e-9;
/** In the engine's gate evaluations, for each line. */
const WORK = { sweep: 8, event: 8 };

/** Finds promising points: control points by COP, calibrated by simulation, and observation points by simulation. */
export class Proposer {
  /** By phase. */
  private readonly models: CostChange[];
  private readonly rowTotal: Float64Array;

  constructor(
    private readonly trials: Trials,
    private readonly strategy: Strategy,
  ) {
    const model = (): CostChange => new CostChange(new TestCost(copOf(trials.problem), SCARCITY));
    this.models = Array.from({ length: strategy.phases ?? 1 }, model);
    this.rowTotal = new Float64Array(trials.problem.targets.rowCount);
  }

  /** Lists of proposals of one sort each, best first. They hold until the next call. */
  propose(trial: Trial, breadth = 1): { proposal: Proposal; gain: number }[][] {
    const { kinds, phases = 1 } = this.strategy;
    const points = pointsIn(trial.slots);
    const free = freeSites(this.trials.problem, points);
    this.calibrate(trial, points, STEERING_HITS);
    const lists = [this.observedByEffect(trial, free, breadth)];
    for (const kind of kinds) {
      if (kind === 'observe' || phases === 1) lists.push(this.estimated(kind, 0, free, breadth));
      else for (let phase = 1; phase < phases; phase++) lists.push(this.estimated(kind, phase, free, breadth));
    }
    return lists.map((list) =>
      list
        .map((proposal) => ({ proposal, gain: proposal.gain() }))
        .filter(({ gain }) => gain > SMALLEST_GAIN)
        .sort((a, b) => b.gain - a.gain),
    );
  }

  /** For each of some of the trial's AND, OR and observation points: the estimated rise in cost without it. */
  losses(trial: Trial, points: readonly Point[]): number[] {
    // The faults that a point has made easy are those that would miss it, and their gradients are flat.
    this.calibrate(trial, pointsIn(trial.slots), Number.POSITIVE_INFINITY);
    const [model] = this.models;
    const { control, observed } = model.cost.cop;
    const before = model.work;
    const losses = points.map(({ kind, node }) =>
      model.estimate(
        kind === 'observe'
          ? { node, control: control[node], observed: false }
          : { node, control: Control.None, observed: observed[node] === 1 },
        LOSS_THRESHOLD,
      ),
    );
    this.trials.work += WORK.event * (model.work - before);
    return losses;
  }

  /** Scales COP's detection probabilities to the hits that simulation counted, for faults with fewer than `mostHits`. */
  private calibrate({ hits }: Trial, points: readonly Point[], mostHits: number): void {
    const { watched, problem } = this.trials;
    const { faults, row } = problem.targets;
    const costs = this.models.map(({ cost }) => cost);
    costs.forEach((cost, phase) => {
      setPoints(cost.cop, points, phase);
      cost.weight.fill(0);
    });
    // A row is as hard as its hardest faults, so those get most of its weight.
    const rowTotal = this.rowTotal.fill(0);
    for (let at = 0; at < hits.length; at++)
      if (hits[at] < mostHits) rowTotal[row[watched[at]]] += SCARCITY.value(hits[at]);
    for (let at = 0; at < hits.length; at++) {
      if (hits[at] >= mostHits) continue;
      const fault = faults[watched[at]];
      const scale = hits[at] / costs.reduce((sum, { cop }) => sum + cop.detection(fault), 1e-100);
      for (const cost of costs) {
        cost.weight[fault] = SCARCITY.value(hits[at]) / rowTotal[row[watched[at]]];
        cost.scale[fault] = scale;
        cost.offset[fault] = costs.length === 1 ? 0 : Math.max(0, hits[at] - scale * cost.cop.detection(fault));
      }
    }
    for (const cost of costs) cost.update();
    this.trials.work += WORK.sweep * lineCount(problem.circuit) * costs.length;
  }

  private estimated(kind: PointKind, phase: number, free: FreeSites, breadth: number): Proposal[] {
    const { threshold, shortlist, phases = 1 } = this.strategy;
    const model = this.models[phase];
    const allowed = sitesFor(free, { kind });
    const schedule = phase > 0 ? { phases: withPhase('0'.repeat(phases), phase, true) } : {};
    const metered = (job: () => number): number => {
      const before = model.work;
      const result = job();
      this.trials.work += WORK.event * (model.work - before);
      return result;
    };
    return steepest(model.cost, kind, allowed, shortlist * breadth, this.trials.problem.isPin).map((site) => {
      const point = { ...site, ...schedule };
      const tap = tapOf(model.cost.cop, point, phase);
      return {
        point,
        gain: () => (allowed[point.node] ? -metered(() => model.estimate(tap, threshold / breadth)) : 0),
        accept: () => {
          occupy(free, point);
          metered(() => model.apply(tap, threshold / breadth));
        },
      };
    });
  }

  /** Observation points where the effects of scarcely detected faults were seen. */
  private observedByEffect(trial: Trial, free: FreeSites, breadth: number): Proposal[] {
    const { watched, problem } = this.trials;
    const { faults } = problem.targets;
    const kind: PointKind = this.strategy.kinds.includes('cut') ? 'cut' : 'observe';
    const allowed = sitesFor(free, { kind });
    const scarce = this.trials.byRow(watched.filter((_, at) => trial.hits[at] < FOLLOWED.hits));
    const stride = Math.ceil(scarce.length / (FOLLOWED.rows * sizeFactor(problem)));
    const rows = scarce.filter((_, index) => (index + trial.slots.length) % stride === 0);
    const last = rows.map(([target]) => target);
    const { cost } = this.models[0];
    const now = last.map((target) => cost.measure(faults[target]));
    const before = now.map(SCARCITY.value);
    const proposals = [...this.trials.reach(trial, last, allowed)].map(([node, pairs]) => {
      const point = { kind, node };
      const gain = (): number => {
        let sum = 0;
        for (let at = 0; allowed[node] && at < pairs.length; at += 2) {
          const hits = cost.measure(faults[last[pairs[at]]]);
          const present = hits === now[pairs[at]] ? before[pairs[at]] : SCARCITY.value(hits);
          sum += present - (pairs[at + 1] < STEERING_HITS ? SCARCITY.value(hits + pairs[at + 1]) : 0);
        }
        return sum * stride;
      };
      const accept = (): void => {
        occupy(free, point);
        for (let at = 0; at < pairs.length; at += 2) {
          for (const target of rows[pairs[at]])
            for (const model of this.models) model.cost.offset[faults[target]] += pairs[at + 1];
        }
      };
      return { point, gain, accept };
    });
    return proposals
      .map((proposal) => ({ proposal, gain: proposal.gain() }))
      .sort((a, b) => b.gain - a.gain)
      .slice(0, 4 * this.strategy.shortlist * breadth)
      .map(({ proposal }) => proposal);
  }
}
