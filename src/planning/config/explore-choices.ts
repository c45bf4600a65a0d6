import { z } from 'zod';
import { GENERATOR_METHODS } from '../../methods/generators/methods.js';
import { POINT_METHODS } from '../../methods/test-points/methods.js';

const listOf = <Item extends z.ZodType>(item: Item) => z.array(item).min(1).optional();

/** The `explore` section of a description. The command's flags go by the same names. */
export const choicesSchema = z.strictObject({
  testPoints: listOf(z.enum(Object.keys(POINT_METHODS))).describe('Test-point methods, such as [none, hybrid].'),
  maxPoints: listOf(z.int32().min(0)).describe('Budgets of test points, such as [8, 16, 32].'),
  generators: listOf(z.enum(Object.keys(GENERATOR_METHODS))).describe(
    'Generator methods, such as [random, reseeding].',
  ),
  patterns: listOf(z.int32().min(1)).describe('Budgets of patterns, such as [8000, 32000].'),
  seeds: listOf(z.int().min(0)).describe('Seeds, such as [1, 2, 3].'),
});

/** Every combination of these is a candidate. What is left out stays as the description has it. */
export interface Choices {
  readonly testPoints?: readonly string[];
  readonly maxPoints?: readonly number[];
  readonly generators?: readonly string[];
  readonly patterns?: readonly number[];
  readonly seeds?: readonly number[];
}
