import { sharedCones } from '../../../engines/analysis/cones.js';
import { groupBy } from '../../../support/collections.js';
import type { Random } from '../../../support/random.js';
import { type Point, siteKey } from '../point.js';
import type { Change } from '../search/hit-counts.js';
import { shortlist } from '../search/picking.js';
import type { Proposer } from '../search/proposer.js';
import { pointsIn } from '../search/stimulus.js';
import { cheapest, filling, SAFE_HITS, type Trial, type Trials } from '../search/trials.js';
import { areaOf, driveOf, LEAST_AREA, type Wiring } from './wiring.js';

/** How many are simulated: new points, other drives for one point, points to take out, and points to drive anew. */
const TRIED = { points: 8, drives: 3, removals: 5, culprits: 24 };
const MOST_RUINED = 4;
const POINTS_PER_MISS = 2;
const ROUNDING = 1e-6;

export const areaIn = ({ slots }: Trial): number => areaOf(pointsIn(slots));

interface Adding {
  /** Chance has a say in which points are tried. */
  readonly varies: boolean;
  /** Points like this one are left out. */
  readonly banned?: Point;
  /** A control point gets a drive of its own, since the others on a shared one may block it. */
  readonly isAlone?: boolean;
}

/** The steps of the search, each from one simulated set of points to another. The problem's kept points stay. */
export class Moves {
  /** What a point's removal cost when it was last tried, by its site. */
  private readonly losses = new Map<string, number>();

  constructor(
    private readonly trials: Trials,
    private readonly proposer: Proposer,
    private readonly wiring: Wiring,
    private readonly random: Random,
  ) {}

  /** How many more points there may be. The spare ones are for a search that is near enough to finish with them. */
  roomAfter({ slots, misses }: Trial): number {
    const { maxPoints, sparePoints = 0, allowedMisses } = this.trials.problem;
    const isNear = POINTS_PER_MISS * (misses - allowedMisses) <= sparePoints;
    return maxPoints + (isNear ? sparePoints : 0) - slots.length;
  }

  /** Adds the point that gains most for its area, and stays within `cap`. */
  add(from: Trial, cap: number, { varies, banned, isAlone }: Adding): Trial | undefined {
    const { trials, wiring, random } = this;
    const points = pointsIn(from.slots);
    const area = areaOf(points);
    if (this.roomAfter(from) <= 0 || area + LEAST_AREA > cap + ROUNDING) return undefined;
    const isAffordable = (point?: Point): point is Point => !!point && areaOf([...points, point]) <= cap + ROUNDING;
    const simulate = (some: readonly Point[]): Trial[] => this.withEach(from, points.length, some, SAFE_HITS);
    const merit = (trial: Trial): number => (from.cost - trial.cost) / (areaIn(trial) - area);
    const bestOf = (tried: Trial[]): Trial | undefined =>
      tried.sort((a, b) => merit(b) - merit(a)).find(({ slots }) => trials.fits(slots));
    const allows = (point: Point): boolean => !banned || siteKey(point) !== siteKey(banned);
    const candidates = shortlist(this.proposer, from, allows, varies ? random : undefined)
      .map((point) => wiring.connect(point, points, random.below(1000), isAlone))
      .filter(isAffordable);
    const winner = bestOf(simulate(candidates.slice(0, TRIED.points)));
    if (!winner) return undefined;
    const others = this.otherDrives(winner.slots.at(-1) as Point, points).filter(isAffordable);
    const point = bestOf([winner, ...simulate(others)])?.slots.at(-1) as Point;
    const next = trials.change(from, points.length, point);
    this.losses.set(siteKey(point), from.cost - next.cost);
    return next;
  }

  /** The trial without each of the points in turn. Up to `ahead` of them are simulated at a time. */
  *withoutEach(from: Trial, points: readonly Point[], ahead?: number): Generator<Trial> {
    let at = 0;
    for (const next of this.trials.afterEach(
      from,
      points.map((point) => removal(from, [point])),
      ahead,
    )) {
      this.losses.set(siteKey(points[at++]), next.cost - from.cost);
      yield next;
    }
  }

  /** Takes out points and drives until the area is within `cap`. Those near `spared` are tried first, and it stays. */
  shrink(from: Trial, cap: number, spared?: Point): Trial | undefined {
    let current = from;
    while (areaIn(current) > cap + ROUNDING) {
      const weak = this.weakFirst(current).filter((point) => point !== spared);
      const near = spared ? this.around([spared.node], weak).slice(0, TRIED.removals) : [];
      const victims = [...new Set([...near, ...weak.slice(0, spared ? 2 : TRIED.removals)])];
      const options = [...this.withoutEach(current, victims)];
      const merged = spared ? undefined : this.withoutLightestDrive(current);
      if (merged) options.push(merged);
      if (options.length === 0) return undefined;
      current = cheapest(options);
    }
    return current;
  }

  /** One random change within `cap`. */
  vary(from: Trial, cap: number): Trial | undefined {
    const draw = this.random.fraction();
    if (draw < 0.3 && this.roomAfter(from) > 0) {
      const more = this.add(from, Infinity, { varies: true });
      return more && this.shrink(more, cap, more.slots.at(-1));
    }
    if (draw < 0.6) return this.rebuild(from, cap);
    const culprits = this.culprits(from);
    const point = culprits[this.random.below(culprits.length)];
    return point && (draw < 0.85 ? this.rewire(from, point, cap) : this.redraw(from, point));
  }

  /** No new point cures a fault that a driver blocks. This gives a point that blocks some a drive of its own. */
  unblock(from: Trial): Trial | undefined {
    const { trials, wiring, random } = this;
    const points = pointsIn(from.slots);
    const changes = this.sample(this.culprits(from), TRIED.culprits).flatMap((point) => {
      const moved = wiring.onOwnDrive(point, points, random.below(1000));
      return moved ? filling(from, from.slots.indexOf(point), moved) : [];
    });
    const gains = ({ misses, cost }: Trial): boolean => (misses - from.misses || cost - 0.99 * from.cost) < 0;
    const gaining = [...trials.afterEach(from, changes)].filter(gains).sort((a, b) => a.cost - b.cost);
    return gaining.find(({ slots }) => trials.fits(slots));
  }

  /** Renews by estimate what is known of the points' removal, which is far cheaper than simulating it. */
  estimateLosses(from: Trial): void {
    const points = this.movable(from);
    for (const [at, loss] of this.proposer.losses(from, points).entries()) this.losses.set(siteKey(points[at]), loss);
  }

  /** The points that may go, those that were missed least first. */
  weakFirst(from: Trial): Point[] {
    const lossOf = (point: Point): number =>
      (this.losses.get(siteKey(point)) ?? 0) / areaOf([{ ...point, driver: undefined }]);
    return this.movable(from)
      .reverse()
      .sort((a, b) => lossOf(a) - lossOf(b));
  }

  /** Takes out a point and some around it, and fills the room anew. */
  private rebuild(from: Trial, cap: number): Trial | undefined {
    const { random } = this;
    const weak = this.weakFirst(from);
    const pool = random.below(2) === 0 ? weak : [...this.around(this.missedNodes(from), weak), ...weak];
    const pick = (points: readonly Point[]): Point => points[Math.floor(points.length * random.fraction() ** 2)];
    const first = pick(pool);
    if (!first) return undefined;
    const near = this.around([first.node], weak);
    const count = Math.floor(MOST_RUINED * random.fraction() ** 2);
    const victims = [...new Set([first, ...Array.from({ length: count }, () => pick(near))])];
    let [current] =
      victims.length > 1 ? [this.trials.after(from, removal(from, victims))] : this.withoutEach(from, victims);
    for (let added = 0; added <= victims.length && current.misses > this.trials.problem.allowedMisses; added++) {
      const next = this.add(current, cap, { varies: true, banned: first });
      if (!next || next.cost >= current.cost) break;
      current = next;
    }
    return current;
  }

  private rewire(from: Trial, point: Point, cap: number): Trial | undefined {
    const others = pointsIn(from.slots).filter((other) => other !== point);
    const ways = this.otherDrives(point, others).filter((other) => areaOf([...others, other]) <= cap + ROUNDING);
    return ways.length > 0 ? cheapest(this.withEach(from, from.slots.indexOf(point), ways)) : undefined;
  }

  /** Gives the point's whole drive another flip-flop, and so other patterns, for nothing. */
  private redraw(from: Trial, point: Point): Trial | undefined {
    const driver = this.wiring.onOwnDrive(point, pointsIn(from.slots), 1 + this.random.below(1000))?.driver;
    const fed = this.movable(from).filter((other) => driveOf(other) === driveOf(point));
    if (!driver || fed.some(({ node }) => node === driver.node)) return undefined;
    if (this.trials.problem.kept.some((other) => driveOf(other) === driveOf(point))) return undefined;
    const slots = from.slots.map((other) => (other && fed.includes(other) ? { ...other, driver } : other));
    return this.trials.after(from, { slots, changed: fed });
  }

  /** Moves the points of a drive that feeds few to the others. */
  private withoutLightestDrive(from: Trial): Trial | undefined {
    const drives = [
      ...groupBy(
        this.movable(from).filter(({ driver }) => driver),
        driveOf,
      ).values(),
    ];
    const [lightest] = drives
      .filter(([{ kind }]) => drives.filter(([other]) => other.kind === kind).length > 1)
      .map((fed) => ({ fed, load: fed.length + 2 * this.random.fraction() }))
      .sort((a, b) => a.load - b.load);
    let current = from;
    for (const point of lightest?.fed ?? []) {
      const ways = this.sample(this.wiring.onSharedDrives(point, pointsIn(current.slots)));
      if (ways.length === 0) return undefined;
      current = cheapest(this.withEach(current, current.slots.indexOf(point), ways));
    }
    return areaIn(current) < areaIn(from) - ROUNDING ? current : undefined;
  }

  private withEach(from: Trial, slot: number, points: readonly Point[], safeHits?: number): Trial[] {
    return [
      ...this.trials.afterEach(
        from,
        points.map((point) => filling(from, slot, point, safeHits)),
      ),
    ];
  }

  private otherDrives(point: Point, others: readonly Point[]): Point[] {
    if (!point.driver) return [];
    const own = this.wiring.onOwnDrive(point, [...others, point], this.random.below(1000));
    return [...this.sample(this.wiring.onSharedDrives(point, others)), ...(own ? [own] : [])];
  }

  private sample(points: readonly Point[], count = TRIED.drives): Point[] {
    const first = this.random.below(points.length);
    return [...points.slice(first), ...points.slice(0, first)].slice(0, count);
  }

  private movable({ slots }: Trial): Point[] {
    return pointsIn(slots).slice(this.trials.problem.kept.length);
  }

  /** The control points whose drivers may stand in the way of the missed faults. */
  private culprits(from: Trial): Point[] {
    return this.around(this.missedNodes(from), this.movable(from)).filter(({ driver }) => driver);
  }

  private missedNodes({ hits }: Trial): number[] {
    return this.trials.watched.filter((_, at) => hits[at] < 1).map((target) => this.trials.nodeOf(target));
  }

  /** Those of the points that share some output's cone with the nodes. */
  private around(nodes: readonly number[], points: readonly Point[]): Point[] {
    const { circuit } = this.trials.problem;
    const near = sharedCones(circuit, nodes);
    this.trials.work += circuit.size;
    return points.filter(({ node }) => near[node]);
  }
}

function removal({ slots }: Trial, points: readonly Point[]): Change {
  return { slots: slots.filter((point) => !points.includes(point as Point)), changed: points };
}
