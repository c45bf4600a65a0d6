import { fanoutCount } from '../../../design/netlist/circuit.js';
import type { PointKind } from '../../../design/plan/plan.js';
import type { TestCost } from '../../../engines/analysis/test-cost.js';
import type { Point } from '../point.js';
import { branchesOf } from '../taps.js';
import { byGain, type CostModel, type Scored } from './greedy.js';

/** Seiss's cost reduction factor: what the gradients of the sum of 1 / Pd say that a point gains. */
export function reductionFactor(
  { cop, penalty, byChance, byObservability }: TestCost,
  { kind, node, branches }: Point,
): number {
  const line = branches ? cop.circuit.size + branches[0] : node;
  const [zero, one, seen] = [cop.chance[2 * line], cop.chance[2 * line + 1], cop.observability[line]];
  if (kind === 'observe') {
    return (
      (seen - 1) * seen * byObservability[node] -
      (fanoutCount(cop.circuit, node) > 1 ? 0 : penalty.value(one) + penalty.value(zero))
    );
  }
  return (
    (kind === 'or' ? -1 / (1 + one) : 1 / (1 + zero)) * zero * one * byChance[line] -
    2 * penalty.value(zero * one * seen)
  );
}

/** The `count` free sites with the largest factors, falling. The gradient's sign picks a control point's gate. */
export function largestFactors({ cost, free, problem }: CostModel, count: number): Scored[] {
  let scored: Scored[] = [];
  let least = Number.NEGATIVE_INFINITY;
  const offer = (point: Point): void => {
    const gain = reductionFactor(cost, point);
    if (!(gain > least) || scored.push({ point, gain }) < 2 * count) return;
    scored = scored.sort(byGain).slice(0, count);
    least = scored[count - 1].gain;
  };
  for (let node = 0; node < free.canControl.length; node++) {
    if (free.canObserve[node]) offer({ kind: 'observe', node });
    if (!free.canControl[node]) continue;
    offer({ kind: cost.byChance[node] < 0 ? 'or' : 'and', node });
    for (const edge of branchesOf(problem, node))
      offer({ kind: cost.byChance[problem.circuit.size + edge] < 0 ? 'or' : 'and', node, branches: [edge] });
  }
  return scored.sort(byGain).slice(0, count);
}

export const SMALLEST_GAIN = 0.02;

/** A branch joins a point if its gradient is this share of the steepest one's. */
const JOINING_SHARE = 0.2;
/** Of a shortlist of stems, this share more are points on branches. */
const BRANCH_SHARE = 0.35;

/** The points that the gradients promise most of: `count` on stems, and some on the branches that `isPin` marks. */
export function steepest(
  cost: TestCost,
  kind: PointKind,
  allowed: Uint8Array,
  count: number,
  isPin?: Uint8Array,
): Point[] {
  const { byChance, byObservability } = cost;
  const { chance, observability, circuit } = cost.cop;
  // The cost is close to linear in the logarithm of a probability, up to where the faults become easy.
  const stride = (from: number, to: number): number =>
    from > 0 && to > from ? from * Math.min(6, Math.log(to / from)) : 0;
  const ofControl = (node: number, slope: number): number => {
    if (slope === 0 || kind === 'observe' || kind === (slope < 0 ? 'and' : 'or')) return 0;
    const from = chance[2 * node + Number(slope < 0)];
    return Math.abs(slope) * stride(from, kind === 'cut' ? 0.5 : (1 + from) / 2);
  };
  const ofEdge = (edge: number): number => ofControl(circuit.fanin[edge], byChance[circuit.size + edge]);
  const [stems, branching]: Ranking[] = [0, 1].map(() => ({ nodes: [], gains: [] }));
  const offer = ({ nodes, gains }: Ranking, node: number, gain: number): void => {
    if (!(gain > SMALLEST_GAIN)) return;
    nodes.push(node);
    gains.push(gain);
  };
  for (let node = 0; node < allowed.length; node++) {
    if (!allowed[node]) continue;
    const isSeen = byObservability[node] !== 0 && (kind === 'observe' || kind === 'cut');
    const seen = isSeen ? -byObservability[node] * stride(observability[node], 1) : 0;
    offer(stems, node, ofControl(node, byChance[node]) + seen);
    if (!isPin || kind === 'observe' || fanoutCount(circuit, node) < 2) continue;
    let [wanting, isOpposed] = [0, false];
    for (let at = circuit.fanoutStart[node]; at < circuit.fanoutStart[node + 1]; at++) {
      const gain = ofEdge(circuit.fanout[at]);
      if (isPin[circuit.fanout[at]]) wanting += gain;
      isOpposed ||= gain === 0 && byChance[circuit.size + circuit.fanout[at]] !== 0;
    }
    // Where no branch is worse off for it, a point on the stem does as well.
    if (isOpposed && wanting > 0) offer(branching, node, wanting + seen);
  }
  const onBranches = (node: number): Point[] => {
    const edges = branchesOf({ circuit, isPin }, node);
    const least = JOINING_SHARE * edges.reduce((most, edge) => Math.max(most, ofEdge(edge)), 0);
    const branches = edges.filter((edge) => ofEdge(edge) > least);
    return branches.length > 0 ? [{ kind, node, branches }] : [];
  };
  return [
    ...largest(stems, count).map((node) => ({ kind, node })),
    ...largest(branching, BRANCH_SHARE * count).flatMap(onBranches),
  ];
}

interface Ranking {
  readonly nodes: number[];
  readonly gains: number[];
}

function largest({ nodes, gains }: Ranking, count: number): number[] {
  // Equal gains mark a chain of buffers, where one site is as good as the next.
  const falling = new Float64Array(gains).sort().reverse();
  const chosen = new Map<number, number>();
  for (let rank = 0; rank < falling.length && chosen.size + 1 <= count; rank++) {
    if (rank === 0 || falling[rank] < falling[rank - 1] * (1 - 1e-9)) chosen.set(falling[rank], -1);
  }
  const least = [...chosen.keys()].at(-1) ?? Number.POSITIVE_INFINITY;
  for (let at = gains.length - 1; at >= 0; at--) {
    if (gains[at] >= least && chosen.has(gains[at])) chosen.set(gains[at], nodes[at]);
  }
  return [...chosen.values()];
}
