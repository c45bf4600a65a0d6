import { z } from 'zod';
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

export const natural = z.int().min(0);
export const hex = z.string().regex(/^[0-9a-f]+$/);

const feedbackSchemas = [
  z.object({ kind: z.literal('lfsr') }),
  z.object({
    kind: z.literal('glfsr'),
    /** The exponents of the primitive polynomial that makes the field. */
    field: z.array(natural).min(2),
    /** By stage, in hex: the field element that its feedback is multiplied by. */
    coefficients: z.array(hex),
  }),
  /** A cell follows rule 150 (it is a T flip-flop) where `rules` has a one, and otherwise rule 90. */
  z.object({ kind: z.literal('cellular'), rules: hex }),
] as const;

export const SOURCE_KINDS = ['lfsr', 'glfsr', 'cellular'] as const;

/** A linear machine that passes through every state but zero, and the XOR network between it and the chains. */
export const sourceSchema = z.intersection(
  z.discriminatedUnion('kind', feedbackSchemas),
  z.object({
    width: natural,
    /** The exponents of its characteristic polynomial, falling. */
    polynomial: z.array(natural).readonly(),
    /** By chain: the stages that the phase shifter combines for it. */
    taps: z.array(z.array(natural).readonly()).readonly(),
    /** The first state, in hex. */
    seed: hex,
  }),
);

export type Source = z.output<typeof sourceSchema>;
export type Feedback = z.output<(typeof feedbackSchemas)[number]>;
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
