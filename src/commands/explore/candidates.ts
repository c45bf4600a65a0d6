import { z } from 'zod';
import { aimsAtTests, GENERATOR_METHODS } from '../../methods/generators/methods.js';
import { PLAIN_METHOD } from '../../methods/generators/random/method.js';
import { POINT_METHODS } from '../../methods/test-points/methods.js';
import type { Description } from '../../planning/config/description.js';
import { type Choices, choicesSchema } from '../../planning/config/explore-choices.js';
import { checkApplication } from '../../planning/config/pairings.js';
import { DEFAULT_POINT_METHOD } from '../../planning/config/schema.js';
import { Diagnostics, inputError } from '../../support/diagnostics.js';

/** The settings in which candidates differ. */
export interface Settings {
  readonly testPoints: string;
  /** Absent for the method `none`, and where the budget is left to its default. */
  readonly maxPoints?: number;
  readonly generator: string;
  readonly maxPatterns: number;
  readonly seed: number;
}

export interface Candidate extends Settings {
  /** Spells out the settings, and names the candidate's files. */
  readonly id: string;
}

const NO_POINTS = 'none';
const AUTO = 'auto';
const MOST_CANDIDATES = 10_000;

/** Each list among the options takes the place of the description's. Undefined if neither has any. */
export function mergeChoices(description: Description, options: Choices): Choices | undefined {
  const choices: Record<string, unknown> = { ...description.explore };
  for (const [key, schema] of Object.entries(choicesSchema.shape)) {
    const given = options[key as keyof Choices];
    if (given === undefined) continue;
    const [issue] = schema.safeParse(given, { reportInput: true }).error?.issues ?? [];
    if (issue) {
      const remedy = issue.code === 'invalid_value' ? `Use ${issue.values.join(' or ')}.` : `${issue.message}.`;
      throw inputError('USAGE', {}, `${key} cannot have ${JSON.stringify(issue.input)}`, remedy);
    }
    choices[key] = given;
  }
  const combinations = Object.values(choices).reduce((all: number, list) => all * new Set(list as []).size, 1);
  if (combinations > MOST_CANDIDATES) {
    const cause = `the lists make ${combinations} combinations, and an exploration takes at most ${MOST_CANDIDATES}`;
    throw inputError('TOO_MANY_CANDIDATES', {}, cause, 'Shorten the lists, or split them over several folders.');
  }
  return Object.keys(choices).length > 0 ? choices : undefined;
}

/** `usualBudget` is the number of points that the design gets if the description sets none. */
export function listCandidates(
  description: Description,
  choices: Choices | undefined,
  usualBudget: number,
): Candidate[] {
  const own = ownSettings(description);
  const all = choices ? combine(own, choices) : usualSet(own, usualBudget).filter((some) => fits(description, some));
  return [...new Map(all.map(named).map((candidate) => [candidate.id, candidate])).values()];
}

function ownSettings({ testPoints, generator, test, seed }: Description): Settings {
  return {
    testPoints: testPoints.method,
    maxPoints: testPoints.max,
    generator: generator.method,
    maxPatterns: test.patterns,
    seed,
  };
}

function named({ testPoints, maxPoints: budget, generator, maxPatterns, seed }: Settings): Candidate {
  const maxPoints = testPoints === NO_POINTS ? undefined : budget;
  const points = maxPoints === undefined ? testPoints : `${testPoints}-${maxPoints}`;
  return { id: `${points}_${generator}_${maxPatterns}_s${seed}`, testPoints, maxPoints, generator, maxPatterns, seed };
}

function combine(own: Settings, { testPoints, maxPoints, generators, patterns, seeds }: Choices): Settings[] {
  // Budgets of points would otherwise all come to the same.
  const method = maxPoints && own.testPoints === NO_POINTS ? DEFAULT_POINT_METHOD : own.testPoints;
  const lists = { testPoints, maxPoints, generator: generators, maxPatterns: patterns, seed: seeds };
  let all: Settings[] = [{ ...own, testPoints: method }];
  for (const [key, values] of Object.entries(lists)) {
    if (values) all = all.flatMap((some) => [...new Set<unknown>(values)].map((value) => ({ ...some, [key]: value })));
  }
  return all;
}

/** Each method alone, and then the description itself with one setting changed at a time. */
function usualSet(own: Settings, usualBudget: number): Settings[] {
  const plain = { ...own, testPoints: NO_POINTS, generator: PLAIN_METHOD, maxPoints: own.maxPoints || undefined };
  const budget = plain.maxPoints ?? usualBudget;
  const pointMethods = Object.keys(POINT_METHODS).filter((name) => name !== AUTO && POINT_METHODS[name].aim !== 'atpg');
  const generators = Object.keys(GENERATOR_METHODS).filter((name) => name !== AUTO && aimsAtTests(name));
  const automatic = { ...plain, testPoints: AUTO, generator: AUTO };
  const shorter = (some: Settings, by: number): Settings => ({ ...some, maxPatterns: Math.ceil(own.maxPatterns / by) });
  return [
    own,
    automatic,
    shorter(automatic, 4),
    ...pointMethods.flatMap((testPoints) =>
      [Math.ceil(budget / 2), plain.maxPoints].map((maxPoints) => ({ ...plain, testPoints, maxPoints })),
    ),
    ...generators.map((generator) => ({ ...plain, generator })),
    { ...own, maxPoints: 2 * budget },
    ...[4, 16].map((by) => shorter(own, by)),
    ...[1, 2].map((step) => ({ ...own, seed: own.seed + step })),
  ];
}

/** Whether the methods go with the rest of the description. */
function fits(description: Description, { testPoints, generator }: Settings): boolean {
  const withMethod = <Section extends { readonly method: string }>(
    section: Section,
    method: string,
    { options }: { readonly options: z.ZodRawShape },
  ): Section => (method === section.method ? section : { ...section, method, options: z.object(options).parse({}) });
  const diagnostics = new Diagnostics();
  diagnostics.attempt(() =>
    checkApplication({
      ...description,
      testPoints: withMethod(description.testPoints, testPoints, POINT_METHODS[testPoints]),
      generator: withMethod(description.generator, generator, GENERATOR_METHODS[generator]),
    }),
  );
  return !diagnostics.hasErrors;
}
