import type { TestCost } from '../../analysis/test-cost.js';
import { fanoutCount } from '../../netlist/circuit.js';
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
