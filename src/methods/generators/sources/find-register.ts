import type { Feedback } from '../../../design/plan/source.js';
import { hexOf } from '../../../support/bits.js';
import { Random } from '../../../support/random.js';
import { periodPrimes } from './period.js';
import { isPrimitivePolynomial, onesOf, randomVector, sumOfUnits } from './polynomial.js';
import { characteristicOf, type Register, stepOf } from './source.js';

export const MOST_WIDTH = 1279;

/** The first width from `least` on that holds whole stages and whose period can be factored. */
export function provableWidth(least: number, stageBits: number): number | undefined {
  for (let stages = Math.max(2, Math.ceil(least / stageBits)); stages * stageBits <= MOST_WIDTH; stages++) {
    if (periodPrimes(stages * stageBits)) return stages * stageBits;
  }
  return undefined;
}

/** The exponents of a primitive polynomial with about this many terms between the first and the last. */
export function primitivePolynomial(degree: number, innerTerms: number, random: Random): number[] {
  if (degree === 1) return [1, 0];
  for (;;) {
    const inner = Array.from({ length: innerTerms | 1 }, () => 1 + random.below(degree - 1));
    const polynomial = sumOfUnits([degree, ...inner, 0]);
    if (isPrimitivePolynomial(polynomial)) return onesOf(polynomial);
  }
}

export interface RegisterShape {
  readonly kind: Register['kind'];
  /** From `provableWidth`. */
  readonly width: number;
  /** The bits of a GLFSR's stage. */
  readonly stageBits: number;
  /** Picks one of the many that fit. */
  readonly variant?: number;
  /** Whether a chain is filled from it bit by bit: a sparse recurrence would then tie small groups of cells together. */
  readonly isDense: boolean;
}

/** A register of maximal period. */
export function findRegister({ kind, width, stageBits, variant = 0, isDense }: RegisterShape): Register {
  const random = new Random(variant + 1);
  const innerTerms = isDense ? Math.max(3, Math.round(width / stageBits / 3)) : 3;
  if (kind === 'lfsr') return { kind, width, polynomial: primitivePolynomial(width, innerTerms, random) };
  const field = primitivePolynomial(stageBits, 3, random);
  const stages = width / stageBits;
  const candidate = (): Feedback => {
    if (kind === 'cellular') return { kind, rules: hexOf(randomVector(width, random), width) };
    const coefficients = new Array<string>(stages).fill('0');
    for (let term = 0; term <= innerTerms; term++) {
      coefficients[term && random.below(stages)] = randomVector(stageBits, random).toString(16);
    }
    return { kind, field, coefficients };
  };
  for (;;) {
    const register = { ...candidate(), width, polynomial: [] };
    const polynomial = characteristicOf(stepOf(register), width);
    if (isPrimitivePolynomial(polynomial)) return { ...register, polynomial: onesOf(polynomial) };
  }
}
