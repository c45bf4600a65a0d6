import { factorsOf } from './factors.js';
import { type Field, X } from './field.js';

const MOST_BABY_STEPS = 2048;

/** Baby-step giant-step search among the `order` powers of `base`. */
function subgroupLogarithm(field: Field, base: number, order: number): (element: number) => number {
  const babySteps = new Map<number, number>();
  let reached = 1;
  while (babySteps.size < Math.min(order, MOST_BABY_STEPS)) {
    babySteps.set(reached, babySteps.size);
    reached = field.multiply(reached, base);
  }
  const giantStep = field.inverse(reached);
  return (element) => {
    for (let skipped = 0, rest = element; skipped < order; skipped += babySteps.size) {
      const steps = babySteps.get(rest);
      if (steps !== undefined) return skipped + steps;
      rest = field.multiply(rest, giantStep);
    }
    throw new RangeError('only a non-zero element of a primitive field has a logarithm');
  };
}

/** Gives the function that tells how many clocks take the register from 1 to a state (Pohlig and Hellman). */
export function logarithmIn(field: Field): (element: number) => number {
  const parts = factorsOf(field.period).map(({ primePower }) => {
    const cofactor = field.period / primePower;
    // Raising x to the cofactor twice folds the Chinese remainder theorem's inverse into the base.
    const logarithm = subgroupLogarithm(field, field.power(field.power(X, cofactor), cofactor), primePower);
    return (element: number): number => cofactor * logarithm(field.power(element, cofactor));
  });
  return (element) => parts.reduce((sum, part) => (sum + part(element)) % field.period, 0);
}
