import type { Random } from '../../../support/random.js';
import { isPrimitivePolynomial } from '../sources/polynomial.js';
import { Field } from './field.js';

/**
 * Finds a primitive polynomial with a term about every third stage. The cells of a chain obey the polynomial's
 * recurrence, so a sparse one would tie small groups of them together in every pattern.
 */
export function primitiveField(width: number, random: Random): Field {
  // With an even number of terms, x + 1 would divide it.
  const innerTerms = Math.round(width / 3) | 1;
  const bandStart = (band: number): number => 1 + Math.floor((band * (width - 1)) / innerTerms);
  for (;;) {
    const inner = Array.from(
      { length: innerTerms },
      (_, band) => bandStart(band) + random.below(bandStart(band + 1) - bandStart(band)),
    );
    const field = new Field([width, ...inner.reverse(), 0]);
    if (isPrimitivePolynomial(BigInt(field.modulus))) return field;
  }
}
