import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { inputError } from '../diagnostics.js';
import { readText } from '../formats/text-file.js';
import { GENERATOR_METHODS } from '../generators/methods.js';
import { hex, natural, sourceSchema } from '../generators/sources/source.js';
import { LOCK_FILE, LOCK_FORMAT, type Plan } from './plan.js';

const plainName = z.string().regex(/^[A-Za-z_]\w*$/);
const register = { width: natural, polynomial: z.array(natural), taps: z.array(z.array(natural)) };
const chainCell = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('design'), instance: z.string() }),
  z.object({ kind: z.literal('boundary'), input: z.string().optional(), output: z.string().optional() }),
  z.object({ kind: z.literal('point'), point: natural }),
]);
const point = z.union([
  z.strictObject({ kind: z.enum(['and', 'or']), net: z.string(), phases: z.string().regex(/^0+1[01]*$/) }),
  z.strictObject({
    kind: z.enum(['and', 'or']),
    net: z.string(),
    driver: z.object({ net: z.string(), inverted: z.boolean() }).optional(),
  }),
  z.strictObject({ kind: z.literal('observe'), net: z.string(), sharesWith: z.string().optional() }),
  z.strictObject({ kind: z.literal('cut'), net: z.string() }),
]);
const port = z.object({
  name: z.string().regex(/^\S+$/),
  direction: z.enum(['input', 'output', 'inout']),
  range: z.object({ left: z.int(), right: z.int() }).optional(),
  supply: z.literal([0, 1]).optional(),
});
const [firstMethod, ...otherMethods] = Object.entries(GENERATOR_METHODS).map(([name, { data }]) =>
  z.object({ method: z.literal(name), data }),
);
const planSchema = z.object({
  format: z.literal(LOCK_FORMAT),
  name: plainName,
  top: plainName,
  ports: z.array(port),
  clocks: z.array(z.string()).min(1),
  basis: z.object({ netlist: z.string(), scan: z.string(), testPoints: z.string(), generator: z.string().optional() }),
  seed: natural,
  patterns: natural,
  captureCycles: natural,
  shiftCycles: natural,
  warmUp: natural.optional(),
  chains: z.array(z.array(chainCell)).min(1),
  points: z
    .array(point)
    .refine(
      (points) => new Set(points.flatMap((one) => ('phases' in one ? one.phases.length : []))).size < 2,
      'the points differ in their number of phases',
    ),
  source: sourceSchema,
  generator: z.discriminatedUnion('method', [firstMethod, ...otherMethods]).optional(),
  compactor: z.object(register),
  checkpoints: z.array(z.object({ patterns: natural, cycles: natural, signature: hex })).min(1),
});

/** The plan in an output folder, or undefined if it has no lock file. */
export function readLock(folder: string): Plan | undefined {
  const file = join(folder, LOCK_FILE);
  if (!existsSync(file)) return undefined;
  const damaged = (cause: string): Error =>
    inputError('LOCK_DAMAGED', { file }, `the lock file is damaged: ${cause}`, 'Restore it, or generate with --fresh.');
  const text = readText(file);
  let content: { format?: unknown } | null;
  try {
    content = JSON.parse(text);
  } catch (error) {
    throw damaged((error as Error).message);
  }
  if (typeof content?.format === 'number' && content.format > LOCK_FORMAT) {
    const cause = `the lock file has format ${content.format}; this bistgen reads up to ${LOCK_FORMAT}`;
    throw inputError('LOCK_TOO_NEW', { file }, cause, 'Upgrade bistgen.');
  }
  const { data, error } = planSchema.safeParse(content);
  if (data) return data;
  throw damaged(`${error.issues[0].path.join('.')}: ${error.issues[0].message}`);
}

/** Innermost lists and objects take one line each, so that a small change gives a small diff. */
export function lockText(plan: Plan): string {
  const write = (value: unknown, indent: string): string => {
    const isNested = (part: unknown): boolean => typeof part === 'object' && part !== null;
    if (!isNested(value) || !Object.values(value as object).some(isNested)) return JSON.stringify(value);
    const isList = Array.isArray(value);
    const lines = Object.entries(value as object)
      .filter(([, part]) => part !== undefined)
      .map(([key, part]) => `${indent}  ${isList ? '' : `"${key}": `}${write(part, `${indent}  `)}`);
    return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
  };
  return `${write(plan, '')}\n`;
}
