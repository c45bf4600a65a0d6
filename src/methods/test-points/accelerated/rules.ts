import type { Circuit } from '../../../design/netlist/circuit.js';
import { addFaninCones, faninCone, fanoutCone, overlap } from '../../../engines/analysis/cones.js';
import { controls, type Point } from '../point.js';
import { byGain, type Scored } from '../search/greedy.js';

/** Candidate reduction. Both falls are shares of the cost; the last one is NaN in the first round. */
export function isGoodEnough(
  fall: number,
  lastFall: number,
  { absoluteReduction, relativeReduction }: { absoluteReduction: number; relativeReduction: number },
): boolean {
  return fall > absoluteReduction || (relativeReduction < 1 && lastFall > 0 && fall > relativeReduction * lastFall);
}

/** Simultaneous selection: the best candidate, then each worthwhile one that is strongly related to none before it. */
export function selectTogether(circuit: Circuit, candidates: readonly Scored[], share: number): Point[] {
  const ranked = candidates.filter(({ gain }) => gain > 0).sort(byGain);
  const chosen: { point: Point; effective: Uint8Array; influence: Uint8Array }[] = [];
  for (const [rank, { point, gain }] of ranked.entries()) {
    if (rank > 0 && gain <= share * ranked[0].gain) break;
    const effective = (controls(point) ? fanoutCone : faninCone)(circuit, [point.node]);
    const influence = addFaninCones(circuit, effective.slice());
    if (chosen.some((other) => overlap(effective, other.influence) || overlap(other.effective, influence))) continue;
    chosen.push({ point, effective, influence });
  }
  return chosen.map(({ point }) => point);
}
