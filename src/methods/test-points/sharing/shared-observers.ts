import { faninCone, overlap } from '../../../engines/analysis/cones.js';
import type { PointChoice } from '../method.js';
import type { Trials } from '../search/trials.js';

/**
 * Lets up to `perCell` observation points, from slot `first` on, feed one cell through an XOR tree. A fault that shows
 * at two of them could cancel, so points with a common fan-in join only if simulation shows no loss.
 */
export function shareObservers(trials: Trials, choice: PointChoice, first: number, perCell: number): PointChoice {
  const { circuit, timing } = trials.problem;
  const stimulus = trials.stimulusFor(choice);
  let points = [...choice.points];
  const groups: { leader: number; nodes: number[] }[] = [];
  for (const [slot, point] of choice.points.entries()) {
    if (point.kind !== 'observe') continue;
    const own = faninCone(circuit, [point.node]);
    const joined = (leader: number): typeof points => points.with(slot, { ...point, sharesWith: leader });
    const open = groups.filter(
      ({ leader, nodes }) => slot >= first && nodes.length < perCell && (timing?.fits(joined(leader)) ?? true),
    );
    const escapes = (slots: typeof points): number =>
      trials.escapingUnder(slots, stimulus, trials.influencedBy([point])).length;
    const group =
      slot < first
        ? groups.find(({ leader }) => leader === point.sharesWith)
        : (open.find(({ nodes }) => !overlap(own, faninCone(circuit, nodes))) ??
          open.find(({ leader }) => escapes(joined(leader)) <= escapes(points)));
    if (!group) groups.push({ leader: point.node, nodes: [point.node] });
    else {
      group.nodes.push(point.node);
      points = joined(group.leader);
    }
  }
  return { ...choice, points };
}
