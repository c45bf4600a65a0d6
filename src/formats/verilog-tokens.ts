import { inputError } from '../diagnostics.js';
import { KEYWORDS } from '../emit/verilog-names.js';

export interface Token {
  /** A `word` is a keyword or a symbol; a `name` never is, since it may have been escaped. */
  readonly kind: 'name' | 'word' | 'number' | 'attribute' | 'end';
  readonly text: string;
  readonly line: number;
}

const TOKEN =
  /\s+|\/\/.*|\/\*[\s\S]*?\*\/|(\\\S+)|([A-Za-z_][\w$]*)|((?:\d[\d_]*\s*)?'[sS]?[bodhBODH]\s*[\w?]+|\d[\d_]*(?:\.\d+)?)|\(\*(?!\))([\s\S]*?)\*\)|`(\w+)|("(?:[^"\\\n]|\\.)*"|<=|\/\*|\S)/y;
const IGNORED_TO_LINE_END = new Set(['timescale', 'default_nettype', 'line']);
const IGNORED = new Set(['celldefine', 'endcelldefine', 'resetall']);
/** What only SystemVerilog reserves is an ordinary name in a Verilog netlist. */
const RESERVED = new Set(
  [...KEYWORDS].filter((word) =>
    /^(always.*|and|assign|begin|buf.*|.?[cnp]mos|defparam|end(module|specify)?|function|generate|genvar|initial|inout|input|integer|localparam|logic|module|nand|negedge|nor|not.*|or|output|parameter|posedge|primitive|pull(up|down)|real|reg|signed|specify|supply.|task|r?tran.*|tri.*|wand|wire|wor|xnor|xor)$/.test(
      word,
    ),
  ),
);

/** Applies `define, `undef and the `ifdef family on the way. */
export function* tokenize(text: string, file: string, macros = new Map<string, Token[]>()): Generator<Token> {
  const pattern = new RegExp(TOKEN);
  const branches: { active: boolean; taken: boolean }[] = [];
  let line = 1;
  const take = (part: RegExp): string => {
    part.lastIndex = pattern.lastIndex;
    const found = part.exec(text)?.[0] ?? '';
    pattern.lastIndex += found.length;
    return found.trim();
  };
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [whole, escaped, name, number, attribute, directive, symbol] = match;
    const active = branches.every((branch) => branch.active);
    const branch = branches.at(-1);
    if (directive === 'ifdef' || directive === 'ifndef') {
      const holds = macros.has(take(/[ \t]*\w*/y)) === (directive === 'ifdef');
      branches.push({ active: holds, taken: holds });
    } else if (branch && (directive === 'else' || directive === 'elsif')) {
      branch.active = (directive === 'else' || macros.has(take(/[ \t]*\w*/y))) && !branch.taken;
      branch.taken ||= branch.active;
    } else if (branch && directive === 'endif') branches.pop();
    else if (active && directive === 'define') macros.set(take(/[ \t]*\w*/y), [...tokenize(take(/.*/y), file, macros)]);
    else if (active && directive === 'undef') macros.delete(take(/[ \t]*\w*/y));
    else if (active && directive) {
      if (IGNORED_TO_LINE_END.has(directive)) take(/.*/y);
      else if (!IGNORED.has(directive) && !macros.has(directive)) {
        const remedy = 'Define it, or list included files under design.netlist.';
        throw inputError('UNSUPPORTED_VERILOG', { file, line }, `unknown directive or macro \`${directive}`, remedy);
      }
      for (const token of macros.get(directive) ?? []) yield { ...token, line };
    } else if (active) {
      if (escaped) yield { kind: 'name', text: escaped.slice(1), line };
      else if (name) yield { kind: RESERVED.has(name) ? 'word' : 'name', text: name, line };
      else if (number) yield { kind: 'number', text: number, line };
      else if (attribute) yield { kind: 'attribute', text: attribute.trim(), line };
      else if (symbol) yield { kind: 'word', text: symbol, line };
    }
    for (let at = whole.indexOf('\n'); at >= 0; at = whole.indexOf('\n', at + 1)) line++;
  }
}

export class TokenStream {
  current: Token;
  private readonly tokens: Generator<Token>;

  constructor(
    text: string,
    readonly file: string,
  ) {
    this.tokens = tokenize(text, file);
    this.current = this.tokens.next().value ?? { kind: 'end', text: '', line: 1 };
  }

  get atEnd(): boolean {
    return this.current.kind === 'end';
  }

  next(): Token {
    const token = this.current;
    this.current = { kind: 'end', text: '', line: token.line };
    this.current = this.tokens.next().value ?? this.current;
    return token;
  }

  at(word: string): boolean {
    return this.current.kind === 'word' && this.current.text === word;
  }

  accept(word: string): boolean {
    return this.at(word) && Boolean(this.next());
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.unexpected(`"${word}"`);
  }

  name(): string {
    if (this.current.kind !== 'name') throw this.unexpected('a name');
    return this.next().text;
  }

  attributes(): string | undefined {
    const found: string[] = [];
    while (this.current.kind === 'attribute') found.push(this.next().text);
    return found.join(', ') || undefined;
  }

  unexpected(wanted: string): Error {
    if (this.atEnd)
      return this.error(
        'VERILOG_SYNTAX',
        `the file ends where ${wanted} should be`,
        'It may be truncated: copy it again.',
      );
    const remedy = 'Correct it; only structural Verilog is read, so synthesise anything else first.';
    return this.error('VERILOG_SYNTAX', `expected ${wanted}, found "${this.current.text.slice(0, 40)}"`, remedy);
  }

  error(code: string, cause: string, remedy: string): Error {
    return inputError(code, { file: this.file, line: this.current.line }, cause, remedy);
  }
}
