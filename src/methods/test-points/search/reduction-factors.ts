import { fanoutCount } from '../../../design/netlist/circuit.js';
import type { PointKind } from '../../../design/plan/plan.js';
import type { TestCost } from '../../../engines/analysis/test-cost.js';
import type { Point } from '../point.js';
import { byGain, type CostModel, type Scored } from './greedy.js';

/** Seiss's cost reduction factor: what the gradients of the sum of 1 / Pd say that a point gains. */
export function reductionFactor({ cop, penalty, byChance, byObservability }: TestCost, { kind, node }: Point): number {
  const [zero, one, seen] = [cop.chance[2 * node], cop.chance[2 * node + 1], cop.observability[node]];
  if (kind === 'observe') {
    return (
      (seen - 1) * seen * byObservability[node] -
      (fanoutCount(cop.circuit, node) > 1 ? 0 : penalty.value(one) + penalty.value(zero))
    );
  }
  return (
    (kind === 'or' ? -1 / (1 + one) : 1 / (1 + zero)) * zero * one * byChance[node] -
    2 * penalty.value(zero * one * seen)
  );
}

/** The `count` free sites with the largest factors, falling. The gradient's sign picks a control point's gate. */
export function largestFactors({ cost, free }: CostModel, count: number): Scored[] {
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
    if (free.canControl[node]) offer({ kind: cost.byChance[node] < 0 ? 'or' : 'and', node });
  }
  return scored.sort(byGain).slice(0, count);
}

export const SMALLEST_GAIN = 0.02;

/** The sites where the gradients promise most. */
export function steepest(cost: TestCost, kind: PointKind, allowed: Uint8Array, count: number): number[] {
  const { chance, observability } = cost.cop;
  // The cost is close to linear in the logarithm of a probability, up to where the faults become easy.
  const stride = (from: number, to: number): number =>
    from > 0 && to > from ? from * Math.min(6, Math.log(to / from)) : 0;
  const nodes: number[] = [];
  const gains: number[] = [];
  for (let node = 0; node < allowed.length; node++) {
    if (!allowed[node]) continue;
    let gain = 0;
    const slope = cost.byChance[node];
    if (slope !== 0 && kind !== 'observe' && kind !== (slope < 0 ? 'and' : 'or')) {
      const from = chance[2 * node + Number(slope < 0)];
      gain += Math.abs(slope) * stride(from, kind === 'cut' ? 0.5 : (1 + from) / 2);
    }
    if (cost.byObservability[node] !== 0 && (kind === 'observe' || kind === 'cut'))
      gain -= cost.byObservability[node] * stride(observability[node], 1);
    if (!(gain > SMALLEST_GAIN)) continue;
    nodes.push(node);
    gains.push(gain);
  }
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
