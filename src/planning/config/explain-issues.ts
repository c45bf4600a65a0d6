import { closest } from 'fastest-levenshtein';
import { z } from 'zod';
import type { Diagnostics } from '../../support/diagnostics.js';

import type { KeyPath, YamlFile } from './yaml-file.js';

/** The parts of a JSON Schema that tell a user what belongs at a place. */
interface Outline {
  readonly description?: string;
  readonly properties?: Record<string, Outline>;
  readonly items?: Outline;
}

/** Turns what validation found into diagnostics with a place and a remedy. Needs zod's `reportInput`. */
export function explainIssues(
  issues: readonly z.core.$ZodIssue[],
  schema: z.ZodType,
  { locate }: YamlFile,
  diagnostics: Diagnostics,
): void {
  const root = z.toJSONSchema(schema, { io: 'input' }) as Outline;
  for (const issue of issues.slice(0, MOST_EXPLAINED)) {
    const path = issue.path as KeyPath;
    const subject = dotted(path) || 'the description';
    const { description = 'Correct the value.', properties = {} } = outlineAt(root, path);
    if (issue.code === 'unrecognized_keys') {
      for (const key of issue.keys.slice(0, MOST_EXPLAINED)) {
        const name = dotted([...path, key]);
        const at = locate([...path, key], 'key');
        diagnostics.error('UNKNOWN_KEY', at, `unknown key ${shorten(name)}`, suggestKey(key, properties, root));
      }
    } else if (issue.input === undefined) {
      diagnostics.error('MISSING_KEY', locate(path), `${subject} is missing`, `Add it. ${description}`);
    } else if (issue.code === 'invalid_value') {
      const remedy = `Use ${issue.values.join(' or ')}.`;
      diagnostics.error('BAD_VALUE', locate(path), `${subject} cannot be ${shown(issue.input)}`, remedy);
    } else {
      const message = `${subject} ${requirement(issue)}, but is ${shown(issue.input)}`;
      diagnostics.error('BAD_VALUE', locate(path), message, description);
    }
  }
}

/** More than Diagnostics lists; locating every mistake in a huge file would be slow. */
const MOST_EXPLAINED = 200;

const dotted = (path: KeyPath): string => z.core.toDotPath(path);

const shorten = (text: string): string => (text.length > 60 ? `${text.slice(0, 60)}...` : text);

function outlineAt(root: Outline, path: KeyPath): Outline {
  return path.reduce<Outline>(
    ({ description, properties, items }, step) => ({
      description,
      ...(typeof step === 'number' ? items : properties?.[step]),
    }),
    root,
  );
}

function suggestKey(key: string, valid: Record<string, Outline>, root: Outline): string {
  const names = Object.keys(valid);
  const homes = Object.entries(root.properties ?? {})
    .filter(([, section]) => Object.hasOwn(section.properties ?? {}, key))
    .map(([name]) => name);
  const misplaced = homes.length > 0 ? `${key} belongs under ${homes.join(' or ')}. ` : '';
  return `${misplaced}The nearest valid key is "${closest(shorten(key), names)}". Valid here: ${names.join(', ')}.`;
}

const TYPE_NAMES: Record<string, string> = {
  int: 'a whole number',
  object: 'a mapping of keys to values',
  record: 'a mapping of names to values',
  array: 'a list',
  string: 'text (quote a name that looks like a number)',
  boolean: 'true or false',
};

function requirement(issue: z.core.$ZodIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;

    case 'too_small':
      if (issue.origin === 'string' || issue.origin === 'array') return 'must not be empty';
      return `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`;
    case 'too_big':
      return `must be ${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}`;
    default:
      return issue.message;
  }
}

function shown(value: unknown): string {
  if (value === null) return 'empty';
  if (Array.isArray(value)) return value.length > 0 ? 'a list' : '[]';
  if (typeof value === 'object') return 'a mapping';
  return typeof value === 'string' ? JSON.stringify(shorten(value)) : String(value);
}
