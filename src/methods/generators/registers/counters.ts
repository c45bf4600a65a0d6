// The controller's counters, as a generator sees them.

/** The controller counts a pattern once it is unloaded, so it shows 0 during both of the first two loads. */
export const counterDuring = (load: number): number => Math.max(0, load - 1);
/** The first load that the counter tells from all others. */
export const FIRST_COUNTED_LOAD = 2;
/** The first load that can be flipped, by logic that reads the counter during the load before. */
export const FIRST_STEERED_LOAD = FIRST_COUNTED_LOAD + 1;

export const counterWidth = (steps: number): number => (steps - 1).toString(2).length;

/** For a template: a counter that runs from 0 to `steps - 1`. */
export function counterView(steps: number): { steps: number; width: number; msb: number; last: number } {
  const width = counterWidth(steps);
  return { steps, width, msb: width - 1, last: steps - 1 };
}
