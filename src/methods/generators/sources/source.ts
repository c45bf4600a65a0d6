import type { Feedback, Source } from '../../../design/plan/source.js';
import { hexOf } from '../../../support/bits.js';
import type { Random } from '../../../support/random.js';
import {
  degreeOf,
  fromHex,
  lowBits,
  onesOf,
  Residues,
  randomVector,
  recurrenceOf,
  sumOfUnits,
  unit,
} from './polynomial.js';

export const SOURCE_KINDS = ['lfsr', 'glfsr', 'cellular'] as const;

export type Register = Feedback & Pick<Source, 'width' | 'polynomial'>;
export type Step = (state: bigint) => bigint;

/** By bit of a GLFSR's last stage: the bits that it is fed back to. */
export function feedbackColumns(register: Register): bigint[] {
  if (register.kind !== 'glfsr') return [sumOfUnits(register.polynomial.slice(1))];
  const [bits] = register.field;
  const field = new Residues(sumOfUnits(register.field));
  return Array.from({ length: bits }, (_, bit) =>
    register.coefficients.reduceRight(
      (column, coefficient) => (column << BigInt(bits)) | field.multiply(fromHex(coefficient), unit(bit)),
      0n,
    ),
  );
}

/** One clock of the register. */
export function stepOf(register: Register): Step {
  const { width } = register;
  if (register.kind === 'cellular') {
    const rules = fromHex(register.rules);
    return (state) => lowBits(width, (state << 1n) ^ (state >> 1n) ^ (state & rules));
  }
  const columns = feedbackColumns(register);
  const [stageBits, lastStage] = [BigInt(columns.length), BigInt(width - columns.length)];
  return (state) =>
    onesOf(state >> lastStage).reduce((next, bit) => next ^ columns[bit], lowBits(width, state << stageBits));
}

/** The characteristic polynomial, which is primitive if the machine is maximal; or 0 if one bit does not show it. */
export function characteristicOf(step: Step, width: number): bigint {
  const sequence: number[] = [];
  for (let state = 1n; sequence.length < 2 * width; state = step(state)) sequence.push(Number(state & 1n));
  const polynomial = recurrenceOf(sequence);
  return degreeOf(polynomial) === width ? polynomial : 0n;
}

export function withSeed(source: Source, seed: bigint): Source {
  return { ...source, seed: hexOf(seed, source.width) };
}

/** Never all zeros, from which a linear machine cannot move. */
export function withRandomSeed(source: Source, random: Random): Source {
  return withSeed(source, randomVector(source.width, random) || 1n);
}
