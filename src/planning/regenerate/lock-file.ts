import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { accessSchema } from '../../design/plan/access.js';
import { LOCK_FILE, LOCK_FORMAT, type Plan } from '../../design/plan/plan.js';
import { portSharingSchema } from '../../design/plan/port-sharing.js';
import { rebuiltSchema } from '../../design/plan/rebuilt.js';
import { sequenceSchema } from '../../design/plan/sequence.js';
import { sourceSchema } from '../../design/plan/source.js';
import { readText } from '../../formats/text-file.js';
import { GENERATOR_METHODS } from '../../methods/generators/methods.js';
import { inputError } from '../../support/diagnostics.js';
import { hex, natural } from '../../support/schemas.js';

const plainName = z.string().regex(/^[A-Za-z_]\w*$/);
const register = { width: natural, polynomial: z.array(natural), taps: z.array(z.array(natural)) };
const place = { net: z.string(), pin: z.string().optional() };
const chainCell = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('design'),
    instance: z.string(),
    net: z.string().optional(),
    launch: z.object({ and: natural.optional(), or: natural.optional() }).optional(),
    link: z.union([z.literal('logic'), z.object(place)]).optional(),
    inverted: z.boolean().optional(),
  }),
  z.object({ kind: z.literal('dummy') }),
  z.object({ kind: z.literal('enable'), signal: natural }),
  z.object({ kind: z.literal('boundary'), input: z.string().optional(), output: z.string().optional() }),
  z.object({ kind: z.literal('point'), point: natural }),
]);
const print = z.string().regex(/^[0-9a-f]{24}[01]$/);
const site = { net: z.string(), print: print.optional() };
const controlSite = { ...site, pins: z.array(z.string()).optional(), pinPrints: z.array(print).optional() };
const point = z.union([
  z.strictObject({ kind: z.enum(['and', 'or']), ...controlSite, phases: z.string().regex(/^0+1[01]*$/) }),
  z.strictObject({
    kind: z.enum(['and', 'or']),
    ...controlSite,
    driver: z.object({ net: z.string(), inverted: z.boolean() }).optional(),
  }),
  z.strictObject({
    kind: z.literal('observe'),
    ...site,
    sharesWith: z.string().optional(),
    into: z.string().optional(),
  }),
  z.strictObject({ kind: z.literal('cut'), ...controlSite }),
]);
const resetStep = z.object({ line: natural, fill: z.literal([0, 1]), forced: z.array(z.string().regex(/^[-01]+$/)) });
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
  format: z.literal([1, LOCK_FORMAT]),
  name: plainName,
  top: plainName,
  ports: z.array(port),
  prefix: z.string().optional(),
  clocks: z.array(z.string()).min(1),
  steady: z.record(z.string(), z.literal([0, 1])).optional(),
  basis: z.object({
    netlist: z.string(),
    scan: z.string(),
    testPoints: z.string(),
    generator: z.string().optional(),
    seed: natural.optional(),
    placement: z.string().optional(),
  }),
  access: accessSchema.optional(),
  isFitted: z.literal(true).optional(),
  portSharing: portSharingSchema.optional(),
  efficiency: z.number().min(0).max(100).optional(),
  seed: natural,
  patterns: natural,
  captureCycles: natural,
  shiftCycles: natural,
  warmUp: natural.optional(),
  resetTest: z.array(resetStep).min(1).optional(),
  sequence: sequenceSchema.optional(),
  chains: z.array(z.array(chainCell)).min(1),
  points: z
    .array(point)
    .refine(
      (points) => new Set(points.flatMap((one) => ('phases' in one ? one.phases.length : []))).size < 2,
      'the points differ in their number of phases',
    ),
  masks: z.array(z.string()).optional(),
  synthesis: rebuiltSchema.optional(),
  forces: z.array(z.object({ ...place, level: z.literal([0, 1]) })).optional(),
  scanPath: z.object({ targets: natural, unreached: natural, subPhases: natural }).optional(),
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
  const strayCell = data?.chains.flat().find((cell) => cell.kind === 'point' && cell.point >= data.points.length);
  if (strayCell) throw damaged('a chain has a cell for a test point that is not listed');
  const lengths = (chains: readonly { length: number }[] = []): string => chains.map(({ length }) => length).join();
  if (data?.resetTest?.some(({ forced }) => lengths(forced) !== lengths(data.chains)))
    throw damaged('the reset test does not fit the chains');
  if (data) return data;
  throw damaged(`${error.issues[0].path.join('.')}: ${error.issues[0].message}`);
}
