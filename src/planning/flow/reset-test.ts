import type { ResetStep } from '../../design/plan/plan.js';
import type { TestView } from '../../design/test-view/test-view.js';
import { forcedState } from '../../methods/repair/reset-pulses.js';
import type { Chains } from '../../methods/scan/chains.js';

/**
 * The steps that come before the patterns. Each fills the chains with one level and pulses one line of sets and resets
 * while the clocks rest, so that every flip-flop is seen to leave the level opposite to the one that it is forced to.
 */
export function planResetTest({ repairs, flipFlops }: TestView, chains: Chains): ResetStep[] | undefined {
  if (repairs.pulsed.size === 0) return undefined;
  const cellOf = new Map(flipFlops.map((name, index) => [name, repairs.scanned[index]]));
  const lines = [0, 1].filter((line) => repairs.scanned.some((cell) => repairs.pulsed.get(cell)?.[line]));
  return lines.flatMap((line) => {
    const forced = chains.map((cells) =>
      cells
        .map((member) => {
          const cell = member.kind === 'design' ? cellOf.get(member.instance) : undefined;
          const pins = cell && repairs.pulsed.get(cell)?.[line];
          return pins
            ? Number(forcedState(cell, pins)) ^ Number('inverted' in member && member.inverted === true)
            : '-';
        })
        .join(''),
    );
    const fills = ([1, 0] as const).filter((fill) => forced.some((bits) => bits.includes(`${1 - fill}`)));
    // Partial scan may leave all of a line's flip-flops out of the chains.
    return (fills.length > 0 ? fills : [1 as const]).map((fill) => ({ line, fill, forced }));
  });
}
