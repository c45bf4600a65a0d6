import type { TestCost } from '../../analysis/test-cost.js';
import { Gate, type Line } from '../../netlist/circuit.js';
import type { Point } from '../method.js';

/**
 * Hybrid cost reduction (Tsai, Cheng, Lin and Bhawmik, 1997), as after minus before. COP is recomputed outwards from
 * the point; where a change is worth less than `threshold` of the cost, the gradient stands in for all beyond it.
 * The faults that the point adds are left out, as they are from the coverage.
 */
export function costChange(cost: TestCost, { kind, node: site }: Point, threshold: number): number {
  const { cop } = cost;
  const { chance, observability } = cop;
  const { size, gate, faninStart, fanin, fanoutStart, fanout, sink } = cop.circuit;
  const negligible = threshold * cost.total;
  const undo: number[] = [];
  const forward = new Int32Array((size + 31) >> 5);
  const backward = new Int32Array(forward.length);
  let change = 0;
  let staysObserved = kind === 'observe';

  const schedule = (queue: Int32Array, node: number): void => {
    queue[node >> 5] |= 1 << (node & 31);
  };
  const update = (line: Line, zero: number, one: number, observed: number): void => {
    undo.push(line, chance[2 * line], chance[2 * line + 1], observability[line]);
    change -= cost.ofLine(line);
    chance[2 * line] = zero;
    chance[2 * line + 1] = one;
    observability[line] = observed;
    change += cost.ofLine(line);
  };
  const isBoundary = (estimate: number): boolean => {
    if (Math.abs(estimate) >= negligible) return false;
    change += estimate;
    return true;
  };
  const feedReaders = (node: number, zero: number, one: number): void => {
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
      const reader = sink[fanout[at]];
      if (node === site && gate[reader] === Gate.Output) {
        staysObserved = true;
        continue;
      }
      update(size + fanout[at], zero, one, observability[size + fanout[at]]);
      schedule(forward, reader);
    }
  };

  const [zero, one] = [chance[2 * site], chance[2 * site + 1]];
  if (kind === 'or') feedReaders(site, zero / 2, (1 + one) / 2);
  if (kind === 'and') feedReaders(site, (1 + zero) / 2, one / 2);
  schedule(backward, site);
  for (let word = site >> 5; word < forward.length; word++) {
    while (forward[word] !== 0) {
      const node = 32 * word + 31 - Math.clz32(forward[word] & -forward[word]);
      forward[word] &= forward[word] - 1;
      schedule(backward, node);
      const [low, high] = [cop.outputChance(node, 0), cop.outputChance(node, 1)];
      if (isBoundary(cost.byChance[node] * (high < low ? high - chance[2 * node + 1] : chance[2 * node] - low)))
        continue;
      update(node, low, high, observability[node]);
      feedReaders(node, low, high);
    }
  }
  for (let word = backward.length - 1; word >= 0; word--) {
    while (backward[word] !== 0) {
      const node = 32 * word + 31 - Math.clz32(backward[word]);
      backward[word] ^= 1 << (node & 31);
      let observed = cop.stemObservability(node);
      if (node === site) observed = staysObserved ? 1 : observed / 2;
      if (!isBoundary(cost.byObservability[node] * (observed - observability[node]))) {
        update(node, chance[2 * node], chance[2 * node + 1], observed);
      }
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const line = size + edge;
        const through = observability[node] * cop.passing(edge);
        if (through === observability[line]) continue;
        update(line, chance[2 * line], chance[2 * line + 1], through);
        schedule(backward, fanin[edge]);
      }
    }
  }
  for (let at = undo.length - 4; at >= 0; at -= 4) {
    chance[2 * undo[at]] = undo[at + 1];
    chance[2 * undo[at] + 1] = undo[at + 2];
    observability[undo[at]] = undo[at + 3];
  }
  return change;
}
