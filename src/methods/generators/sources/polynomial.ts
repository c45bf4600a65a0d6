// Polynomials over GF(2) of any degree, and vectors of any length: bit n of a bigint is the coefficient of x^n.
import type { Random } from '../../../support/random.js';
import { periodPrimes } from './period.js';

export const unit = (bit: number): bigint => 1n << BigInt(bit);
/** In place of `BigInt.asUintN`, on which the optimising compiler of Node 20 can crash. */
export const lowBits = (count: number, vector: bigint): bigint => vector & (unit(count) - 1n);
export const degreeOf = (polynomial: bigint): number => polynomial.toString(2).length - 1;
export const sumOfUnits = (bits: readonly number[]): bigint => bits.reduce((sum, bit) => sum ^ unit(bit), 0n);
export const fromHex = (hex: string): bigint => BigInt(`0x${hex}`);

/** The positions of the ones, falling. */
export function onesOf(vector: bigint): number[] {
  const digits = vector.toString(2);
  const ones: number[] = [];
  for (let at = digits.indexOf('1'); at >= 0; at = digits.indexOf('1', at + 1)) ones.push(digits.length - 1 - at);
  return ones;
}

export function randomVector(width: number, random: Random): bigint {
  let vector = 0n;
  for (let bits = 0; bits < width; bits += 32) vector = (vector << 32n) | BigInt(random.word() >>> 0);
  return lowBits(width, vector);
}

/** Arithmetic modulo one polynomial, four bits at a time. */
export class Residues {
  private readonly degree: bigint;
  /** By the four bits that have overflowed: the multiple of the modulus that clears them. */
  private readonly clearing: bigint[] = [];

  constructor(modulus: bigint) {
    this.degree = BigInt(degreeOf(modulus));
    for (const multiple of smallMultiples(modulus)) this.clearing[Number(multiple >> this.degree)] = multiple;
  }

  multiply(a: bigint, b: bigint): bigint {
    const multiples = smallMultiples(a);
    let product = 0n;
    for (const digit of b.toString(16)) {
      product = (product << 4n) ^ multiples[Number.parseInt(digit, 16)];
      product ^= this.clearing[Number(product >> this.degree)];
    }
    return product;
  }

  powerOfX(exponent: bigint): bigint {
    let power = 1n;
    for (const bit of exponent.toString(2)) {
      power = this.multiply(power, power);
      if (bit === '1') power = this.multiply(power, 2n);
    }
    return power;
  }
}

function smallMultiples(polynomial: bigint): bigint[] {
  const multiples = [0n];
  for (let factor = 1; factor < 16; factor++) {
    multiples.push(factor & 1 ? multiples[factor - 1] ^ polynomial : multiples[factor >> 1] << 1n);
  }
  return multiples;
}

/** Every irreducible polynomial of a degree up to this divides x^(2^d) - x for one such d. */
const SIEVE_DEGREE = 10;

/** A quick way to refuse most candidates of high degree. */
function hasSmallFactor(polynomial: bigint, residues: Residues): boolean {
  let product = 1n;
  for (let degree = 1, power = 2n; degree <= SIEVE_DEGREE; degree++) {
    power = residues.multiply(power, power);
    product = residues.multiply(product, power ^ 2n);
  }
  let [a, b] = [polynomial, product];
  for (let [high, low] = [degreeOf(a), degreeOf(b)]; b > 1n; [a, b, high, low] = [b, a, low, high]) {
    for (; high >= low; high--) if (a >> BigInt(high)) a ^= b << BigInt(high - low);
    while (high > 0 && a >> BigInt(high) === 0n) high--;
  }
  return b === 0n;
}

/** The order test. It fails for a degree whose period cannot be factored, since nothing is then proven. */
export function isPrimitivePolynomial(polynomial: bigint): boolean {
  const degree = degreeOf(polynomial);
  if (degree < 2) return polynomial === 3n;
  if (!(polynomial & 1n) || onesOf(polynomial).length % 2 === 0) return false;
  const residues = new Residues(polynomial);
  if (degree > 4 * SIEVE_DEGREE && hasSmallFactor(polynomial, residues)) return false;
  const period = unit(degree) - 1n;
  if (residues.powerOfX(period) !== 1n) return false;
  return periodPrimes(degree)?.every((prime) => residues.powerOfX(period / prime) !== 1n) ?? false;
}

/** The shortest recurrence that a bit sequence obeys (Berlekamp and Massey). */
export function recurrenceOf(sequence: readonly number[]): bigint {
  const whole = sumOfUnits([...sequence.keys()].filter((time) => sequence[time]));
  // Beside each connection polynomial stands its product with the sequence, whose bits are the discrepancies.
  let current = { taps: 1n, errors: whole };
  let earlier = { taps: 2n, errors: (whole << 1n) | 1n };
  let length = 0;
  for (let time = 0; time < sequence.length; time++) {
    if ((current.errors >> BigInt(time)) & 1n) {
      const mended = { taps: current.taps ^ earlier.taps, errors: current.errors ^ earlier.errors };
      if (2 * length <= time) [earlier, length] = [current, time + 1 - length];
      current = mended;
    }
    earlier = { taps: earlier.taps << 1n, errors: earlier.errors << 1n };
  }
  return sumOfUnits(onesOf(current.taps).map((tap) => length - tap));
}
