import type { PointKind } from '../../../design/plan/plan.js';
import { CostChange } from '../../../engines/analysis/cost-change.js';
import type { Penalty } from '../../../engines/analysis/penalties.js';
import { TestCost } from '../../../engines/analysis/test-cost.js';
import type { PointProblem } from '../method.js';
import type { Point } from '../point.js';
import { steepest } from '../search/reduction-factors.js';
import { copOf, freeSites, occupy, setPoints, sitesFor, tapOf } from '../taps.js';

/** A cost for COP to lower: a penalty of each fault's detection probability, and a weight from its present one. */
export interface Aim {
  readonly penalty: Penalty;
  weight(fault: number, detection: number): number;
}

const LEAST = 1e-200;
const SHORTLIST = 40;
const THRESHOLD = 2e-4;
/** The gradients are renewed this often in a batch. */
const UPDATES = 8;
/** The gradients' shortlist counts in absolute terms, so the cost is scaled to this. */
const TOTAL = 1e4;

/** The square of a test's care bits, which is about how many other tests it clashes with. */
export const CLASHES: Penalty = {
  value: (chance) => Math.log(chance + LEAST) ** 2,
  slope: (chance) => (2 * Math.log(chance + LEAST)) / (chance + LEAST),
};
/** Each care bit saved counts for less than the one before. */
const CROWDING: Penalty = {
  value: (chance) => (chance + LEAST) ** -0.3,
  slope: (chance) => -0.3 * (chance + LEAST) ** -1.3,
};

/** Two ways to ease the faults that patterns are spent on, each fault by its share. */
export function blameAims(blame: Float64Array): Aim[] {
  return [CLASHES, CROWDING].map((penalty) => ({
    penalty,
    weight: (fault, detection) => blame[fault] / penalty.value(Math.min(0.25, detection)),
  }));
}

/** Ranks points by the hybrid estimate of an aim. */
export class Estimates {
  private readonly cost: TestCost;
  private readonly change: CostChange;

  constructor(
    private readonly problem: PointProblem,
    faults: Iterable<number>,
    points: readonly Point[],
    aim: Aim,
  ) {
    this.cost = new TestCost(setPoints(copOf(problem), points), aim.penalty);
    this.change = new CostChange(this.cost);
    const { cop, weight } = this.cost;
    for (const fault of faults) if (cop.detection(fault) > 0) weight[fault] = aim.weight(fault, cop.detection(fault));
    const scale = TOTAL / (this.cost.update().total || 1);
    for (let fault = 0; fault < weight.length; fault++) weight[fault] *= scale;
  }

  /** Those that gain, best first. */
  ranked(points: readonly Point[], kinds: readonly PointKind[]): Point[] {
    const free = freeSites(this.problem, points);
    setPoints(this.cost.cop, points);
    this.cost.update();
    return kinds
      .flatMap((kind) => steepest(this.cost, kind, sitesFor(free, { kind }), SHORTLIST, this.problem.isPin))
      .map((point) => ({ point, gain: this.gain(point) }))
      .filter(({ gain }) => gain > 0)
      .sort((a, b) => b.gain - a.gain)
      .map(({ point }) => point);
  }

  /** `start` and up to `count` more points, each of which `admits` lets follow the others. */
  extend(
    start: readonly Point[],
    kinds: readonly PointKind[],
    count: number,
    admits?: (point: Point, others: readonly Point[]) => boolean,
  ): Point[] {
    const points = [...start];
    const { timing } = this.problem;
    for (let before = -1; points.length > before && points.length < start.length + count; ) {
      before = points.length;
      const free = freeSites(this.problem, points);
      const queue = this.ranked(points, kinds).map((point) => ({ point, gain: Number.POSITIVE_INFINITY }));
      const end = Math.min(start.length + count, before + Math.ceil(count / UPDATES));
      for (let next = queue.shift(); next && points.length < end; next = queue.shift()) {
        const { point } = next;
        const gain = sitesFor(free, point)[point.node] ? this.gain(point) : 0;
        if (gain <= 0) continue;
        if (points.length > before && gain < queue[0]?.gain) {
          queue.splice(queue.findLastIndex((other) => other.gain > gain) + 1, 0, { point, gain });
        } else if ((admits?.(point, points) ?? true) && (timing?.fits([...points, point]) ?? true)) {
          points.push(point);
          occupy(free, point);
          this.change.apply(tapOf(this.cost.cop, point), THRESHOLD);
        }
      }
    }
    return points;
  }

  private gain(point: Point): number {
    return -this.change.estimate(tapOf(this.cost.cop, point), THRESHOLD);
  }
}
