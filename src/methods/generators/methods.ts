import type { Plan } from '../../design/plan/plan.js';
import { auto } from './auto/method.js';
import { bitFixing } from './bit-fixing/method.js';
import { cubeMapping } from './cube-mapping/method.js';
import { interconnect } from './interconnect/method.js';
import { lowToggle } from './low-toggle/method.js';
import { markov } from './markov/method.js';
import type { Generator, GeneratorMethod } from './method.js';
import { modificationBits } from './modification-bits/method.js';
import { PLAIN_METHOD, random } from './random/method.js';
import { reseeding } from './reseeding/method.js';
import { storedPermutations } from './stored-permutations/method.js';
import { storedVectors } from './stored-vectors/method.js';
import { transitionProbability } from './transition-probability/method.js';
import { weighted } from './weighted/method.js';

export const GENERATOR_METHODS: Readonly<Record<string, GeneratorMethod>> = {
  [PLAIN_METHOD]: random,
  auto,
  'low-toggle': lowToggle,
  weighted,
  reseeding,
  'bit-fixing': bitFixing,
  'cube-mapping': cubeMapping,
  'modification-bits': modificationBits,
  interconnect,
  markov,
  'transition-probability': transitionProbability,
  'stored-permutations': storedPermutations,
  'stored-vectors': storedVectors,
};

/** The others only shape random patterns. */
export const aimsAtTests = (method: string): boolean =>
  !GENERATOR_METHODS[method].isPlain && !GENERATOR_METHODS[method].shape;

export interface NamedGenerator extends Generator {
  /** A key of GENERATOR_METHODS. */
  readonly method: string;
}

export function generatorOf({
  source,
  patterns,
  generator,
}: Pick<Plan, 'source' | 'patterns' | 'generator'>): NamedGenerator {
  return { source, patterns, method: PLAIN_METHOD, data: null, ...generator };
}

/** The inverse of `generatorOf`. */
export function generatorFields({
  method,
  data,
  source,
  patterns,
}: NamedGenerator): Pick<Plan, 'source' | 'patterns' | 'generator'> {
  return { source, patterns, generator: GENERATOR_METHODS[method].isPlain ? undefined : { method, data } };
}

/** What makes the patterns before any search: the method itself if it only shapes them, and otherwise the plain source. */
export function unsearched(method: string, options: Record<string, unknown>): Pick<NamedGenerator, 'method' | 'data'> {
  const data = GENERATOR_METHODS[method].shape?.(options);
  return data ? { method, data } : { method: PLAIN_METHOD, data: null };
}
