import type { PointChoice } from '../../methods/test-points/method.js';

/** The test is taken to be shorter by these factors in turn. */
const SHORTENINGS = [1, 4, 16, 64, 256];

/**
 * Points aim at stuck-at faults. A transition or a gate's input pattern is rarer than the stuck-at test that it builds on,
 * so this aims at ever shorter tests, until the real fault model meets the target or the points run out.
 */
export async function aimEverStricter(
  start: PointChoice,
  { target, maxPoints }: { readonly target: number; readonly maxPoints: number },
  choose: (shortening: number) => Promise<PointChoice>,
  efficiencyOf: (choice: PointChoice) => Promise<number>,
): Promise<PointChoice> {
  let best = { choice: start, efficiency: await efficiencyOf(start) };
  for (const shortening of SHORTENINGS) {
    if (best.efficiency >= target) break;
    const choice = await choose(shortening);
    const efficiency = await efficiencyOf(choice);
    if (efficiency > best.efficiency) best = { choice, efficiency };
    if (choice.points.length >= maxPoints) break;
  }
  return best.choice;
}
