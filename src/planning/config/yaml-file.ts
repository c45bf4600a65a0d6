import { type Document, isMap, isNode, isScalar, isSeq, Lexer, LineCounter, Parser, parseDocument, visit } from 'yaml';
import { readText } from '../../formats/text-file.js';
import { type Diagnostics, inputError, type Location } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';

export type KeyPath = readonly (string | number)[];

export interface YamlFile {
  readonly data: unknown;
  /** Where the value at `path` (or its key) stands; for an absent one, the key of the nearest section around it. */
  locate(path: KeyPath, part?: 'key' | 'value'): Location;
}

/**
 * Throws when the file cannot be made into data; lesser problems go to `diagnostics`. In the mappings at `exact`, a
 * number stays text where JavaScript would lose something of it, such as the point of `2.0` or the digits past 2^53.
 */
export function readYaml(file: string, diagnostics: Diagnostics, exact: readonly KeyPath[] = []): YamlFile {
  const lineCounter = new LineCounter();
  const at = (offset: number): Location => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: col };
  };
  const text = readText(file, { maxBytes: LIMITS.descriptionBytes });
  refuseDeepNesting(text, file);
  // The library's own check for repeated keys takes quadratic time.
  const document = parseDocument(text, { lineCounter, prettyErrors: false, uniqueKeys: false, stringKeys: true });
  for (const { code, pos, message } of [...document.errors, ...document.warnings]) {
    const cause = code === 'MULTIPLE_DOCS' ? 'the file holds more than one YAML document' : message;
    diagnostics.error('YAML_SYNTAX', at(pos[0]), cause, 'Correct the YAML: indent with spaces, and quote odd names.');
  }
  diagnostics.throwIfErrors();
  checkNodes(document, at, diagnostics);
  for (const path of exact) keepSpelling(document.getIn(path));
  return { data: expand(document, file), locate: (path, part = 'value') => at(offsetOf(document, path, part)) };
}

function keepSpelling(mapping: unknown): void {
  for (const { value: node } of isMap(mapping) ? mapping.items : []) {
    if (!isScalar(node) || !Number.isInteger(node.value)) continue;
    const spelling = node.source ?? '';
    if (!/^(?:[-+]?\d+|0[xo]\w+)$/.test(spelling)) node.value = isFullReal(spelling) ? spelling : `${node.value}.0`;
    else if (!Number.isSafeInteger(node.value)) node.value = `${BigInt(spelling)}`;
  }
}

/** YAML may leave out the digits on one side of the point, and Verilog may not. */
const isFullReal = (spelling: string): boolean => !/(?<!\d)\.|\.(?!\d)/.test(spelling);

/** Far more than a description needs, and far less than the stack holds. */
const MOST_OPEN_NODES = 200;

/** The library builds a document by recursion, and Node can die outright when that overflows the stack. */
function refuseDeepNesting(text: string, file: string): void {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length <= MOST_OPEN_NODES) continue;
    const lines = text.slice(0, parser.offset).split('\n');
    throw tooDeep({ file, line: lines.length, column: lines[lines.length - 1].length + 1 });
  }
}

function tooDeep(at: Location): Error {
  return inputError('YAML_LIMIT', at, 'the YAML is nested too deeply', 'A description needs four levels at most.');
}

const startOf = (node: unknown): number => (isNode(node) ? (node.range?.[0] ?? 0) : 0);

const MOST_ALIASES = 100;

function checkNodes(document: Document, at: (offset: number) => Location, diagnostics: Diagnostics): void {
  let aliases = 0;
  visit(document, {
    Alias(_, alias) {
      if (++aliases > MOST_ALIASES) throw tooManyAliases(at(startOf(alias)));
      if (alias.resolve(document)) return;
      const remedy = 'Define the anchor first, or put a name that starts with * in quotes.';
      throw inputError('YAML_SYNTAX', at(startOf(alias)), `the alias *${alias.source} has no anchor`, remedy);
    },
    Collection(_, collection) {
      if (!isMap(collection)) return;
      const seen = new Set<string>();
      for (const { key } of collection.items) {
        const name = String(key);
        if (seen.has(name)) {
          diagnostics.error('DUPLICATE_KEY', at(startOf(key)), `the key ${name} is given twice`, 'Keep one of them.');
        }
        seen.add(name);
      }
    },
  });
}

function tooManyAliases(at: Location): Error {
  const message = `the YAML expands more than ${MOST_ALIASES} aliases`;
  return inputError('YAML_LIMIT', at, message, 'Write the values out in place of the aliases.');
}

function expand(document: Document, file: string): unknown {
  try {
    return document.toJS({ maxAliasCount: MOST_ALIASES });
  } catch (error) {
    if (error instanceof ReferenceError) throw tooManyAliases({ file });
    throw inputError('YAML_SYNTAX', { file }, (error as Error).message, 'Write the values out in plain YAML.');
  }
}

function offsetOf(document: Document, path: KeyPath, part: 'key' | 'value'): number {
  let value: unknown = document.contents;
  let key = value;
  for (const step of path) {
    const pair = isMap(value) ? value.items.findLast((item) => isScalar(item.key) && item.key.value === step) : null;
    if (pair) ({ key, value } = pair);
    else if (isSeq(value) && typeof step === 'number' && step < value.items.length) key = value = value.items[step];
    else return startOf(key);
  }
  return startOf(part === 'value' && value !== null ? value : key);
}
