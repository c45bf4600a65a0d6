/** What a fault costs at a given measure of its detectability, and the derivative of that. */
export interface Penalty {
  value(measure: number): number;
  slope(measure: number): number;
}

const [TINY, SMALLEST] = [1e-50, 1e-240];

/**
 * Of the detection probability: the expected number of patterns until the fault is detected. Below TINY it goes on
 * as a logarithm, since the slope of 1 / p would overflow.
 */
export const TEST_LENGTH: Penalty = {
  value: (chance) => (chance >= TINY ? 1 / chance : (1 + Math.log(TINY / (chance + SMALLEST))) / TINY),
  slope: (chance) => -1 / (Math.max(chance, TINY) * (chance + SMALLEST)),
};

/** Of the detection probability: the chance of escaping this many patterns, which is Geuzebroek's NPAT cost. */
export function escapeChance(patterns: number): Penalty {
  const survives = (chance: number, count: number): number =>
    Math.exp(count * Math.log1p(-Math.min(chance, 1 - 1e-15)));
  return {
    value: (chance) => survives(chance, patterns),
    slope: (chance) => -patterns * survives(chance, patterns - 1),
  };
}

const KNEE = 0.3;

/**
 * Of the expected number of detections. It fades quickly above one. Below, it keeps growing, so that the first of two
 * points that a fault needs shows a gain, but so slowly that one hopeless fault cannot outweigh a few curable ones.
 */
export const SCARCITY: Penalty = {
  value: (hits) => Math.log1p(Math.log1p(KNEE / (hits * hits + SMALLEST))),
  slope: (hits) => {
    const square = hits * hits + SMALLEST;
    return (-2 * KNEE * hits) / (square * (square + KNEE) * (1 + Math.log1p(KNEE / square)));
  },
};
