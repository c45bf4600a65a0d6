import { type InputError, inputError } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import { excerpt } from '../lines.js';

export interface Attribute {
  readonly value: string;
  readonly line: number;
}

/** `kind (names) { ... }`. A complex attribute, `kind (names);`, is a group with nothing in it. */
export interface Group {
  readonly kind: string;
  readonly names: readonly string[];
  readonly file: string;
  readonly line: number;
  readonly attributes: Map<string, Attribute>;
  readonly groups: Group[];
}

export const groupsOf = (parent: Group, ...kinds: string[]): Group[] =>
  parent.groups.filter(({ kind }) => kinds.includes(kind));

export const attributeOf = (group: Group, name: string): string | undefined => group.attributes.get(name)?.value;

const SPACE = /[\s\\;]*/y;
const WORD = /[^\s\\;:(){}",]+/y;
const BARE_VALUE = /[^;{}\n]*/y;
const BARE_NAME = /[^\s\\;(){}",]+/y;
/** Up to the next brace, comment or string with an escaped quote. The limit keeps the engine's stack small. */
const PLAIN_RUN = /(?:[^{}"/]+|"[^"]*(?<!\\)"){0,256}/y;
const CONTINUATION = /\\[ \t]*\n/g;

/** Gives the top level of the file that an `include_file` on this line names. */
type Includer = (name: string, line: number) => Group;

export interface Selection {
  /** Only groups of these kinds are parsed: timing and power are most of a library. */
  readonly wanted: ReadonlySet<string>;
  /** A wanted kind whose contents are parsed only when they are first asked for. */
  readonly deferred?: string;
}

/** The top level of a file. */
export function parseLiberty(text: string, file: string, selection: Selection, include?: Includer): Group {
  const top: Group = { kind: 'file', names: [], file, line: 1, attributes: new Map(), groups: [] };
  new Parser(text, top, selection, include).parseFile();
  return top;
}

class Parser {
  private at = 0;
  private line = 1;
  private lineStart = 0;
  private lineEnd = -1;
  private readonly open: Group[];
  private readonly file: string;

  constructor(
    private readonly text: string,
    outermost: Group,
    private readonly selection: Selection,
    private readonly include?: Includer,
  ) {
    this.open = [outermost];
    this.file = outermost.file;
  }

  parseFile(): void {
    while (this.peek() !== undefined) this.step();
    if (this.open.length > 1) throw this.truncated();
  }

  private step(): void {
    if (this.open.length > 1 && this.accept('}')) this.open.pop();
    else this.statement(this.open[this.open.length - 1]);
  }

  /** Passes over the body that begins here, and gives a group that comes back to it. */
  private defer(group: Group): Group {
    let later: Parser | undefined = new Parser(this.text, this.open[0], this.selection, this.include);
    Object.assign(later, { at: this.at, line: this.line, lineStart: this.lineStart, lineEnd: this.lineEnd });
    later.open.push(group);
    this.skipBody();
    const parsed = (): Group => {
      while (later && later.open.length > 1) later.step();
      later = undefined;
      return group;
    };
    return {
      ...group,
      get attributes() {
        return parsed().attributes;
      },
      get groups() {
        return parsed().groups;
      },
    };
  }

  private statement(parent: Group): void {
    const line = this.currentLine();
    const kind = this.match(WORD);
    if (!kind) throw this.expected('an attribute or a group');
    if (this.accept(':')) {
      parent.attributes.set(kind, { value: this.value(), line });
      return;
    }
    if (!this.accept('(')) throw this.expected(`":" or "(" after ${excerpt(kind)}`);
    if (kind === 'cell' && parent.kind !== 'library' && parent.kind !== 'file') {
      const message = `syntax error: a cell begins inside the ${parent.kind} group of line ${parent.line}`;
      throw inputError('LIBERTY_SYNTAX', { file: this.file, line }, message, 'Close that group with "}".');
    }
    const names = this.names();
    const hasBody = this.accept('{');
    const included = kind === 'include_file' && !hasBody ? this.include?.(names[0] ?? '', line) : undefined;
    if (included) {
      for (const group of included.groups) parent.groups.push(group);
      for (const [key, attribute] of included.attributes) parent.attributes.set(key, attribute);
    } else if (this.selection.wanted.has(kind)) {
      const group: Group = { kind, names, file: this.file, line, attributes: new Map(), groups: [] };
      const isDeferred = hasBody && kind === this.selection.deferred;
      parent.groups.push(isDeferred ? this.defer(group) : group);
      if (hasBody && !isDeferred) this.checkDepth(this.open.push(group) - 1);
    } else if (hasBody) {
      this.skipBody();
    }
  }

  private value(): string {
    if (this.peek() === '"') return this.quoted();
    let value = this.match(BARE_VALUE).trimEnd();
    while (value.endsWith('\\') && this.text[this.at] === '\n') {
      this.at++;
      value = `${value.slice(0, -1)} ${this.match(BARE_VALUE).trimEnd()}`;
    }
    const comment = value.search(/\/[*/]/);
    if (comment >= 0) {
      this.at = this.text.lastIndexOf(value.slice(comment), this.at);
      value = value.slice(0, comment).trimEnd();
    }
    if (!value || value.includes(':')) throw this.expected('one value, then ";"');
    return value;
  }

  private names(): string[] {
    const names: string[] = [];
    while (!this.accept(')')) {
      if (this.accept(',')) continue;
      const isQuoted = this.peek() === '"';
      const name = isQuoted ? this.quoted() : this.match(BARE_NAME);
      if (!isQuoted && !name) throw this.expected('")"');
      names.push(name);
    }
    return names;
  }

  private quoted(): string {
    const start = this.at + 1;
    this.skipString();
    const content = this.text.slice(start, this.at - 1);
    return content.includes('\\') ? content.replace(CONTINUATION, '') : content;
  }

  private skipString(): void {
    do {
      this.at++;
      this.skipPast('"');
      this.at--;
    } while (this.text[this.at - 1] === '\\');
    this.at++;
  }

  private skipBody(): void {
    for (let depth = 1; depth > 0; ) {
      PLAIN_RUN.lastIndex = this.at;
      PLAIN_RUN.test(this.text);
      if (PLAIN_RUN.lastIndex >= this.text.length) {
        this.at = Math.max(this.at, this.text.lastIndexOf('"') + 1);
        throw this.truncated();
      }
      this.at = PLAIN_RUN.lastIndex;
      const found = this.text[this.at];
      if (found === '"') this.skipString();
      else if (found !== '/' || !this.skipComment()) this.at++;
      if (found === '{') this.checkDepth(this.open.length - 1 + ++depth);
      if (found === '}') depth--;
    }
  }

  private skipComment(): boolean {
    if (this.text.startsWith('/*', this.at)) {
      this.at += 2;
      this.skipPast('*/');
      return true;
    }
    if (!this.text.startsWith('//', this.at)) return false;
    this.at = this.endOfLine(this.at);
    return true;
  }

  private skipPast(end: string): void {
    const found = this.text.indexOf(end, this.at);
    if (found < 0) throw this.truncated();
    this.at = found + end.length;
  }

  /** The next character that matters. Semicolons do not: libraries leave them out and double them. */
  private peek(): string | undefined {
    const { text } = this;
    do {
      SPACE.lastIndex = this.at;
      SPACE.test(text);
      this.at = SPACE.lastIndex;
    } while (text[this.at] === '/' && this.skipComment());
    return text[this.at];
  }

  private accept(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  private match(pattern: RegExp): string {
    const start = this.at;
    pattern.lastIndex = start;
    if (pattern.test(this.text)) this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  private endOfLine(from: number): number {
    const found = this.text.indexOf('\n', from);
    return found < 0 ? this.text.length : found;
  }

  private currentLine(): number {
    if (this.lineEnd < 0) this.lineEnd = this.endOfLine(0);
    while (this.lineEnd < this.at) {
      this.line++;
      this.lineStart = this.lineEnd + 1;
      this.lineEnd = this.endOfLine(this.lineStart);
    }
    return this.line;
  }

  private failure(code: string, message: string, remedy: string): InputError {
    const line = this.currentLine();
    return inputError(code, { file: this.file, line, column: this.at - this.lineStart + 1 }, message, remedy);
  }

  private checkDepth(depth: number): void {
    if (depth <= LIMITS.nesting) return;
    throw this.failure('LIBERTY_NESTING', `groups nest more than ${LIMITS.nesting} deep`, 'Check the braces.');
  }

  private expected(what: string): InputError {
    if (this.at >= this.text.length) return this.truncated();
    const found = excerpt(this.text.slice(this.at, this.endOfLine(this.at)));
    const remedy = 'Check that this is a Liberty (.lib) file, and its brackets and quotes up to this line.';
    return this.failure('LIBERTY_SYNTAX', `syntax error: expected ${what}, found ${found}`, remedy);
  }

  private truncated(): InputError {
    const { kind, names, line } = this.open[this.open.length - 1];
    const inside = this.open.length > 1 ? `${kind} (${names.join(', ')}), opened on line ${line}` : 'a statement';
    const remedy = 'Copy or download the file again, or close the open brace, quote or comment.';
    return this.failure('FILE_TRUNCATED', `the file is truncated: it ends inside ${inside}`, remedy);
  }
}
