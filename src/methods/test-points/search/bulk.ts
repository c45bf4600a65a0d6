import type { RunContext } from '../../../support/run-context.js';
import { CHOOSING, type PointChoice, type PointProblem } from '../method.js';
import { GATE_POINTS, type Point } from '../point.js';
import { occupy, sitesFor } from '../taps.js';
import { EVENT_THRESHOLD } from './greedy.js';
import { chooseBatch } from './picking.js';
import { Proposer } from './proposer.js';
import { choiceOf, Trials } from './trials.js';

/** At normal effort. Twice the rounds gain only a few percent, so above it they grow with the root of the effort. */
const ROUNDS = 20;
/** A round that ends at a weak point leaves some of the budget, which up to this share of further rounds spends. */
const EXTRA_ROUNDS = 0.5;
/** Finer estimates, or more of them, leave about as many misses. Much coarser ones leave more. */
const ESTIMATES = { kinds: GATE_POINTS, threshold: EVENT_THRESHOLD / 30, shortlist: 12 };
/** A round may take this many, or its share of those in all if that is more. */
const MOST_TIMINGS = { inRound: 12, inAll: 120 };

/** Gives a point its driver or its cell, or refuses it. */
type Connect = (point: Point, others: readonly Point[]) => Point | undefined;

/**
 * The refined search of a large circuit. Each round simulates the hard faults and adds a share of the points. The
 * number of rounds is fixed and no step is taken once for each point, so the work grows in step with the circuit.
 */
export function addInBulk(
  given: PointProblem,
  effort: number,
  context: RunContext,
  wiringFor?: (trials: Trials) => Connect,
): PointChoice {
  const problem = { ...given, canControl: given.canControl.slice(), canObserve: given.canObserve.slice() };
  const { kept, seed, start, maxPoints, allowedMisses } = problem;
  const rounds = Math.ceil(ROUNDS * Math.min(effort, Math.sqrt(effort)));
  const mostTimings = Math.max(MOST_TIMINGS.inRound, MOST_TIMINGS.inAll / rounds);
  context.progress?.(CHOOSING, 0, maxPoints);
  const trials = new Trials(problem, context.threads);
  const proposer = new Proposer(trials, { ...ESTIMATES, rounds });
  let current = trials.settle({ points: kept, seed, start });
  const connect = wiringFor?.(trials) ?? ((point: Point) => point);
  let best = { choice: choiceOf(current), misses: current.misses };
  for (let round = 0; round < rounds * (1 + EXTRA_ROUNDS) && current.misses > allowedMisses; round++) {
    const { points } = choiceOf(current);
    if (points.length >= maxPoints) break;
    context.progress?.(CHOOSING, points.length, maxPoints);
    const size = Math.ceil((maxPoints - points.length) / Math.max(1, rounds - round));
    const batch = chooseBatch(proposer, current, size, current.misses - allowedMisses, (point, added) =>
      connect(point, [...points, ...added]),
    );
    if (batch.length === 0) break;
    const choice = { points: withTimely(problem, points, batch, mostTimings), seed, start };
    current = trials.restart(choice);
    // A point can make an easy fault hard, so only a look at all of them can say that the target is met.
    if (current.misses <= allowedMisses) current = trials.settle(choice);
    if (current.misses < best.misses) best = { choice, misses: current.misses };
  }
  context.progress?.(CHOOSING, maxPoints, maxPoints);
  return best.choice;
}

/** Adds as much of the batch as a few timing analyses show to fit, by halving. A point that fails alone loses its site. */
function withTimely(
  problem: PointProblem,
  earlier: readonly Point[],
  batch: readonly Point[],
  mostTimings: number,
): Point[] {
  const { timing } = problem;
  if (!timing || timing.fits([...earlier, ...batch])) return [...earlier, ...batch];
  // Those with slack to spare even now are likely to pass together.
  const roomy = timing.sites([...earlier, ...batch]);
  const hasRoom = (point: Point): boolean => sitesFor(roomy, point)[point.node] === 1;
  const groups = [batch.filter((point) => !hasRoom(point)), batch.filter(hasRoom)].filter(({ length }) => length > 0);
  let points = [...earlier];
  for (let tries = 0; tries < mostTimings && groups.length > 0; tries++) {
    const group = groups.pop() as Point[];
    if (timing.fits([...points, ...group])) points = [...points, ...group];
    else if (group.length === 1) occupy(problem, group[0]);
    else groups.push(group.slice(group.length >> 1), group.slice(0, group.length >> 1));
  }
  return points;
}
