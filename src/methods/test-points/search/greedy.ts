import { fanoutCount } from '../../../design/netlist/circuit.js';
import type { PointKind } from '../../../design/plan/plan.js';
import { CostChange } from '../../../engines/analysis/cost-change.js';
import type { Penalty } from '../../../engines/analysis/penalties.js';
import { TestCost } from '../../../engines/analysis/test-cost.js';
import type { RunContext } from '../../../support/run-context.js';
import { CHOOSING, type FreeSites, type PointChoice, type PointProblem } from '../method.js';
import { edgesOf, type Point } from '../point.js';
import { copOf, everySite, freeSites, setPoints, sitesFor, tapOf } from '../taps.js';
import { Trials } from './trials.js';

/** Tsai's threshold for an event, as a share of the cost. */
export const EVENT_THRESHOLD = 0.001;

export interface Scored {
  readonly point: Point;
  /** The fall in cost. */
  readonly gain: number;
}

export const byGain = (a: Scored, b: Scored): number => b.gain - a.gain;

/** COP and the cost of the circuit with the points so far: what the papers' greedy loops choose by. */
export class CostModel {
  readonly points: Point[];
  /** Points that broke the timing limit when they were tried. */
  readonly tooSlow: Point[] = [];
  readonly cost: TestCost;
  readonly trials: Trials;
  free: FreeSites;
  /** The indices of the targets that the cost sums over. */
  faultList: readonly number[];
  private readonly change: CostChange;

  constructor(
    readonly problem: PointProblem,
    penalty: Penalty,
  ) {
    this.points = [...problem.kept];
    this.cost = new TestCost(copOf(problem), penalty);
    this.change = new CostChange(this.cost);
    this.trials = new Trials(problem);
    this.free = problem;
    this.faultList = [...problem.targets.faults.keys()];
  }

  update(): void {
    const { cost, problem, points } = this;
    const { faults, row, rowCount } = problem.targets;
    this.free = freeSites(problem, points);
    for (const point of this.tooSlow) sitesFor(this.free, point)[point.node] = 0;
    setPoints(cost.cop, points);
    // The members of a row share its weight. A fault behind a constant would only swamp the sum.
    const rowSize = new Int32Array(rowCount);
    for (const target of this.faultList) rowSize[row[target]]++;
    cost.weight.fill(0);
    for (const target of this.faultList) {
      if (cost.cop.detection(faults[target]) > 0) cost.weight[faults[target]] = 1 / rowSize[row[target]];
    }
    cost.update();
  }

  /** By the hybrid estimate, which at threshold 0 is exact. The two faults that the point adds count. */
  score(point: Point, threshold: number): Scored {
    const tap = tapOf(this.cost.cop, point);
    return { point, gain: -this.change.estimate(tap, threshold, () => this.addedFaults(point)) };
  }

  *scoreEverySite(kinds: readonly PointKind[]): Generator<Scored> {
    for (const kind of kinds)
      for (const point of everySite(this.problem, this.free, kind)) yield this.score(point, EVENT_THRESHOLD);
  }

  private addedFaults(point: Point): number {
    const { kind, node } = point;
    const { cop, penalty } = this.cost;
    const [zero, one] = [cop.chance[2 * node], cop.chance[2 * node + 1]];
    if (kind === 'observe') return fanoutCount(cop.circuit, node) > 1 ? 0 : penalty.value(zero) + penalty.value(one);
    let beyond = 0;
    for (const edge of edgesOf(cop.circuit, point)) beyond += (1 - beyond) * cop.observability[cop.circuit.size + edge];
    if (kind === 'cut') return 2 * penalty.value(beyond / 2);
    return penalty.value((zero * beyond) / 2) + penalty.value((one * beyond) / 2);
  }
}

/** The loop of all the cost-driven papers. `round` gives the next points, or none to stop. */
export function greedy(model: CostModel, { progress }: RunContext, round: () => readonly Point[]): PointChoice {
  const { problem, points, trials } = model;
  const { kept, maxPoints, seed, allowedMisses } = problem;
  const meets = (count: number): boolean =>
    trials.byRow(trials.escaping({ points: points.slice(0, count), seed })).length <= allowedMisses;
  if (kept.length > 0 && meets(kept.length)) return { points: kept, seed };
  while (points.length < maxPoints) {
    progress?.(CHOOSING, points.length, maxPoints);
    model.update();
    const added = round().slice(0, maxPoints - points.length);
    if (added.length === 0) break;
    for (const point of added)
      ((problem.timing?.fits([...points, point]) ?? true) ? points : model.tooSlow).push(point);
  }
  progress?.(CHOOSING, maxPoints, maxPoints);
  // The papers stop at the target coverage. Bisection finds that place with few simulations.
  let enough = points.length;
  for (let tooFew = meets(enough) ? kept.length - 1 : enough; enough - tooFew > 1; ) {
    const middle = (tooFew + enough) >> 1;
    if (meets(middle)) enough = middle;
    else tooFew = middle;
  }
  return { points: points.slice(0, enough), seed };
}

/** The one point that lowers the cost most, if any does. */
export function bestOf(scored: Iterable<Scored>): Point[] {
  let best: Scored | undefined;
  for (const next of scored) if (next.gain > (best?.gain ?? 0)) best = next;
  return best ? [best.point] : [];
}
