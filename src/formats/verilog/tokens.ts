import { inputError } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';

export interface Token {
  /** A `word` is a keyword or a symbol; a `name` never is, since it may have been escaped. */
  readonly kind: 'name' | 'word' | 'number' | 'attribute' | 'directive' | 'end';
  readonly text: string;
  readonly line: number;
}

/** Other keywords, such as `cell` and `bit`, are ordinary names in older netlists. */
const RESERVED = new Set(
  `always always_comb always_ff always_latch and assign begin buf bufif0 bufif1 case cmos defparam end endmodule
  endprimitive endspecify event for function generate genvar if initial inout input integer localparam logic module nand
  negedge nmos nor not notif0 notif1 or output parameter pmos posedge primitive pulldown pullup rcmos real reg rnmos rpmos
  rtran rtranif0 rtranif1 scalared signed specify supply0 supply1 task tran tranif0 tranif1 tri tri0 tri1 triand trior
  trireg vectored wand wire wor xnor xor`.split(/\s+/),
);
/** Comes with code that is copied from a web page. */
const NO_BREAK_SPACE = 0xa0;
const [LINE_FEED, BLANK, SLASH, OPEN, STAR, BACKSLASH] = Array.from('\n /(*\\', (character) => character.charCodeAt(0));

const [STARTS_NAME, IN_NAME, PUNCTUATION] = [1, 2, 4];
/** By character code. */
const CLASSES = Uint8Array.from({ length: 128 }, (_, code) => {
  const is = (pattern: RegExp, flag: number): number => (pattern.test(String.fromCharCode(code)) ? flag : 0);
  return is(/[A-Za-z_]/, STARTS_NAME) | is(/[\w$]/, IN_NAME) | is(/[(),.;[\]]/, PUNCTUATION);
});
const classAt = (text: string, at: number): number => {
  const code = at < text.length ? text.charCodeAt(at) : 0;
  return code < 128 ? CLASSES[code] : 0;
};

const ESCAPED_NAME = /\\\S+/y;
const NUMBER = /(?:\d[\d_]*[ \t]*)?'[sS]?[bodhBODH][ \t]*[\w?]+|'[01xzXZ]|\d[\d_]*(?:\.\d+)?/y;
const STRING = /"(?:[^"\\\n]|\\.)*"/y;
const SYMBOL = /<=|[=!]==?|&&|\|\||<<<?|>>>?|~[&|^]|\^~|./sy;
const MACRO_NAME = /[ \t]*\w*/y;
const DIRECTIVE = /`\w*/y;
const REST_OF_LINE = /(?:\\\r?\n|.)*/y;
const ATTRIBUTE = /\(\*(?!\s*\))(?:"(?:[^"\\\n]|\\.)*"|[^"])*?(?:\*\)|$)/y;

class Scanner {
  private position = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
    private line = 1,
  ) {}

  next(): Token {
    this.skipSpace();
    const { line, text } = this;
    if (this.position >= text.length) return { kind: 'end', text: '', line };
    const start = this.position;
    const first = text.charCodeAt(start);
    if (classAt(text, start) & STARTS_NAME) {
      let end = start + 1;
      while (classAt(text, end) & IN_NAME) end++;
      this.position = end;
      const name = text.slice(start, end);
      return { kind: RESERVED.has(name) ? 'word' : 'name', text: name, line };
    }
    if (first === OPEN && text.charCodeAt(start + 1) === STAR) {
      const attribute = this.takeLines(ATTRIBUTE);
      if (attribute && !attribute.endsWith('*)')) throw this.unclosed('attribute', line);
      if (attribute) return { kind: 'attribute', text: attribute.slice(2, -2).trim(), line };
    }
    if (classAt(text, start) & PUNCTUATION) return { kind: 'word', text: text[this.position++], line };
    const escaped = first === BACKSLASH && this.take(ESCAPED_NAME);
    if (escaped) return { kind: 'name', text: escaped.slice(1), line };
    const number = this.take(NUMBER);
    if (number) return { kind: 'number', text: number, line };
    if (text[start] === '`') return { kind: 'directive', text: this.take(DIRECTIVE).slice(1), line };
    return { kind: 'word', text: this.take(STRING) || this.take(SYMBOL), line };
  }

  take(pattern: RegExp): string {
    pattern.lastIndex = this.position;
    if (!pattern.test(this.text)) return '';
    const found = this.text.slice(this.position, pattern.lastIndex);
    this.position = pattern.lastIndex;
    return found;
  }

  takeLines(pattern: RegExp): string {
    const found = this.take(pattern);
    this.line += found.split('\n').length - 1;
    return found;
  }

  private skipSpace(): void {
    const { text } = this;
    while (this.position < text.length) {
      const first = text.charCodeAt(this.position);
      if (first === LINE_FEED) this.line++;
      if (first <= BLANK || first === NO_BREAK_SPACE) this.position++;
      else if (first !== SLASH) return;
      else if (text[this.position + 1] === '/') this.take(/.*/y);
      else if (text[this.position + 1] !== '*') return;
      else if (!this.takeLines(/\/\*.*?\*\//sy)) throw this.unclosed('comment', this.line);
    }
  }

  private unclosed(what: string, line: number): Error {
    return inputError('VERILOG_SYNTAX', { file: this.file, line }, `this ${what} is never closed`, 'Close it.');
  }
}

const IGNORED_TO_LINE_END = new Set(['timescale', 'default_nettype', 'line']);
const IGNORED = new Set(['celldefine', 'endcelldefine', 'resetall']);

/** Applies `define, `undef and the `ifdef family. A directive that it does not know is passed on as a token. */
export function* tokenize(text: string, file: string, macros: Map<string, string>): Generator<Token> {
  const branches: { active: boolean; taken: boolean; line: number }[] = [];
  /** The file's scanner, then one for each macro that is being expanded. */
  const scanners = [new Scanner(text, file)];
  let expansions = 0;
  let active = true;
  while (scanners.length > 0) {
    const scanner = scanners[scanners.length - 1];
    const token = scanner.next();
    if (token.kind === 'end') scanners.pop();
    else if (token.kind !== 'directive') {
      if (active) yield token;
    } else {
      const { text: directive, line } = token;
      const macroName = (): string => scanner.take(MACRO_NAME).trim();
      const branch = branches.at(-1);
      if (directive === 'ifdef' || directive === 'ifndef') {
        const holds: boolean = macros.has(macroName()) === (directive === 'ifdef') && active;
        branches.push({ active: holds, taken: holds || !active, line });
      } else if (branch && (directive === 'else' || directive === 'elsif')) {
        branch.active = (directive === 'else' || macros.has(macroName())) && !branch.taken;
        branch.taken ||= branch.active;
      } else if (branch && directive === 'endif') branches.pop();
      else if (!active || IGNORED.has(directive)) continue;
      else if (directive === 'define') macros.set(macroName(), scanner.takeLines(REST_OF_LINE));
      else if (directive === 'undef') macros.delete(macroName());
      else if (IGNORED_TO_LINE_END.has(directive)) scanner.takeLines(REST_OF_LINE);
      else {
        const body = macros.get(directive);
        expansions = scanners.length === 1 ? 0 : expansions + 1;
        if (expansions > LIMITS.nesting) {
          const cause = `macro \`${directive} leads to over ${LIMITS.nesting} others`;
          throw inputError('NESTING_TOO_DEEP', { file, line }, cause, 'Check that it does not use itself.');
        }
        // A bracket straight after the name in `define starts a list of arguments.
        if (body === undefined || body.startsWith('(')) yield token;
        else scanners.push(new Scanner(body.replace(/\\\r?\n/g, ' '), file, line));
      }
      active = branches.at(-1)?.active ?? true;
    }
  }
  if (branches.length > 0) {
    throw inputError('VERILOG_SYNTAX', { file, line: branches[0].line }, 'this `ifdef has no `endif', 'Add one.');
  }
}

const OPERATOR = /^(?:[-+*/%<>!?&|^~$]|[=!]=)/;

/** Not a mistake: the module is more than a netlist, and is left to Yosys. */
export class NeedsSynthesis extends Error {}

export class TokenStream {
  current: Token = { kind: 'end', text: '', line: 1 };

  constructor(
    private readonly tokens: Iterator<Token>,
    readonly file: string,
  ) {
    this.next();
  }

  get atEnd(): boolean {
    return this.current.kind === 'end';
  }

  next(): Token {
    const token = this.current;
    try {
      this.current = this.tokens.next().value ?? { kind: 'end', text: '', line: token.line };
    } catch (error) {
      this.current = { kind: 'end', text: '', line: token.line };
      throw error;
    }
    return token;
  }

  at(word: string): boolean {
    return this.current.kind === 'word' && this.current.text === word;
  }

  atOneOf(words: ReadonlySet<string>): boolean {
    return this.current.kind === 'word' && words.has(this.current.text);
  }

  accept(word: string): boolean {
    if (!this.at(word)) return false;
    this.next();
    return true;
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.unexpected(`"${word}"`);
  }

  name(): string {
    if (this.current.kind !== 'name') throw this.unexpected('a name');
    return this.next().text;
  }

  attributes(): string | undefined {
    let found: string | undefined;
    while (this.current.kind === 'attribute') found = (found ? `${found}, ` : '') + this.next().text;
    return found;
  }

  /** The tokens between the "(" that comes next and its ")". */
  bracketed(): Token[] {
    this.expect('(');
    const inside: Token[] = [];
    for (let depth = 0; depth > 0 || !this.at(')'); inside.push(this.next())) {
      if (this.atEnd || this.at(';') || this.current.kind === 'directive') throw this.unexpected('")"');
      depth += Number(this.at('(')) - Number(this.at(')'));
    }
    this.next();
    return inside;
  }

  unexpected(wanted: string): Error {
    const { kind, text } = this.current;
    if (kind === 'end') {
      const cause = `the file ends where ${wanted} should be`;
      return this.error('VERILOG_SYNTAX', cause, 'It may be truncated: copy it again.');
    }
    if (kind === 'directive' || (kind === 'word' && OPERATOR.test(text))) return new NeedsSynthesis();
    return this.error('VERILOG_SYNTAX', `expected ${wanted}, found "${text.slice(0, 40)}"`, 'Correct the statement.');
  }

  error(code: string, cause: string, remedy: string): Error {
    return inputError(code, { file: this.file, line: this.current.line }, cause, remedy);
  }
}
