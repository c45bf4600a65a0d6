import { GENERIC_FLIP_FLOP } from '../../design/netlist/design.js';
import type { Diagnostics } from '../../support/diagnostics.js';
import { IntList } from '../../support/int-list.js';
import { excerpt } from '../lines.js';
import { NameTable } from './name-table.js';

const SEVERAL_INPUTS = ['and', 'nand', 'or', 'nor', 'xor', 'xnor'] as const;
export const BENCH_TYPES = [...SEVERAL_INPUTS, 'buf', 'not', GENERIC_FLIP_FLOP] as const;

const KEYWORDS = new Map<string, number>([
  ...SEVERAL_INPUTS.map((type, index) => [type.toUpperCase(), index] as const),
  ...Object.entries({ BUF: 'buf', BUFF: 'buf', NOT: 'not', INV: 'not', DFF: GENERIC_FLIP_FLOP } as const).map(
    ([keyword, type]) => [keyword, BENCH_TYPES.indexOf(type)] as const,
  ),
]);

/** Statements of one kind, in the file's order: the net that each names, and its line. */
export class Statements {
  readonly nets = new IntList();
  readonly lines = new IntList();

  add(net: number, line: number): void {
    this.nets.push(net);
    this.lines.push(line);
  }
}

/** The sound statements of a `.bench` file. A net is its number in `names`. */
export interface BenchTable {
  readonly names: NameTable;
  readonly inputs: Statements;
  readonly outputs: Statements;
  readonly gates: Statements;
  /** By gate: its place in `BENCH_TYPES`. */
  readonly types: IntList;
  /** Gate g reads the `operands` from `operandStart[g]` up to `operandStart[g + 1]`. */
  readonly operandStart: IntList;
  readonly operands: IntList;
}

export function readBenchTable(text: string, file: string, diagnostics: Diagnostics): BenchTable {
  return new BenchScanner(text, file, diagnostics).read();
}

const [NAME, SPACE, OPEN, CLOSE, COMMA, EQUALS, LINE_END] = [0, 1, 2, 3, 4, 5, 6];
const ASCII_CLASSES = new Uint8Array(128);
for (const [kind, characters] of ['', ' \t\v\f\r', '(', ')', ',', '=', '\n#'].entries()) {
  for (const character of characters) ASCII_CLASSES[character.charCodeAt(0)] = kind;
}

function classAt(text: string, at: number): number {
  if (at >= text.length) return LINE_END;
  const code = text.charCodeAt(at);
  return code < 128 ? ASCII_CLASSES[code] : /\s/.test(text[at]) ? SPACE : NAME;
}

const GATE = /^([^\s(),=]+)\s*=\s*([^\s(),=]+)\s*\(([^()=]*)\)$/;
const UNFINISHED = /^[^\s(),=]+\s*(?:[=(][^)]*)?$/;

class BenchScanner {
  private readonly table: BenchTable;
  /** Keywords as they are spelt, and the same in capitals. */
  private readonly words: NameTable;
  private readonly keywords: string[] = [];
  private readonly inputLines = new Map<number, number>();
  private at = 0;
  private line = 1;
  private mistakes = 0;
  /** Where the last name begins and ends. */
  private start = 0;
  private end = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
    private readonly diagnostics: Diagnostics,
  ) {
    const [inputs, outputs, gates] = [new Statements(), new Statements(), new Statements()];
    const [types, operandStart, operands] = [new IntList(), new IntList(), new IntList()];
    operandStart.push(0);
    this.table = { names: new NameTable(text), inputs, outputs, gates, types, operandStart, operands };
    this.words = new NameTable(text);
  }

  read(): BenchTable {
    const { text, table } = this;
    for (; this.at < text.length; this.line++) {
      const lineStart = this.at;
      const isSound = this.take(LINE_END) || this.statement();
      const lineEnd = text.indexOf('\n', lineStart);
      if (!isSound) this.explain(text.slice(lineStart, lineEnd < 0 ? undefined : lineEnd), lineEnd < 0);
      this.at = lineEnd < 0 ? text.length : lineEnd + 1;
    }
    if (table.outputs.nets.length === 0 && this.mistakes === 0) {
      this.line = 1;
      this.report(
        'BENCH_NO_OUTPUTS',
        'the netlist has no outputs',
        'Add OUTPUT(net) lines, or check that it is whole.',
      );
    }
    return table;
  }

  /** Passes over spaces, and then over a character of this class, or over a whole name, if one is there. */
  private take(wanted: number): boolean {
    const { text } = this;
    let { at } = this;
    let found = classAt(text, at);
    while (found === SPACE) found = classAt(text, ++at);
    if (found === wanted) {
      if (wanted === NAME) {
        this.start = at;
        while (classAt(text, at + 1) === NAME) at++;
        this.end = at + 1;
      }
      at++;
    }
    this.at = at;
    return found === wanted;
  }

  private keyword(): string {
    const word = this.words.numberOf(this.start, this.end);
    if (word === this.keywords.length) this.keywords.push(this.words.textOf(word).toUpperCase());
    return this.keywords[word];
  }

  private statement(): boolean {
    return this.take(NAME) && (this.take(EQUALS) ? this.gate() : this.port());
  }

  private port(): boolean {
    const { names, inputs, outputs } = this.table;
    const keyword = this.keyword();
    const isPort = keyword === 'INPUT' || keyword === 'OUTPUT';
    if (!(isPort && this.take(OPEN) && this.take(NAME) && this.take(CLOSE) && this.take(LINE_END))) return false;
    const net = names.numberOf(this.start, this.end);
    const earlier = this.inputLines.get(net);
    if (keyword === 'OUTPUT') outputs.add(net, this.line);
    else if (earlier) {
      const message = `input ${names.textOf(net)} is already declared on line ${earlier}`;
      this.report('BENCH_REPEATED_INPUT', message, 'Remove one.');
    } else {
      this.inputLines.set(net, this.line);
      inputs.add(net, this.line);
    }
    return true;
  }

  private gate(): boolean {
    const { names, gates, types, operandStart, operands } = this.table;
    const net = names.numberOf(this.start, this.end);
    const type = this.take(NAME) ? KEYWORDS.get(this.keyword()) : undefined;
    if (type === undefined || !this.take(OPEN)) return false;
    const first = operands.length;
    let isClosed = false;
    while (this.take(NAME)) {
      operands.push(names.numberOf(this.start, this.end));
      if (this.take(COMMA)) continue;
      isClosed = this.take(CLOSE) && this.take(LINE_END);
      break;
    }
    if (!isClosed || (type >= SEVERAL_INPUTS.length && operands.length > first + 1)) {
      operands.length = first;
      return false;
    }
    gates.add(net, this.line);
    types.push(type);
    operandStart.push(operands.length);
    return true;
  }

  /** Says what is wrong with a line that is no statement. */
  private explain(whole: string, cutShort: boolean): void {
    const content = whole.split('#', 1)[0].trim();
    const [, net, word, list] = GATE.exec(content) ?? [];
    const operands = list?.split(',').map((operand) => operand.trim());
    if (!operands && cutShort && UNFINISHED.test(content)) {
      const message = `the file is truncated: it ends inside ${excerpt(content)}`;
      this.report('FILE_TRUNCATED', message, 'Copy or download the file again.');
    } else if (!operands) {
      const remedy = 'Each line is INPUT(net), OUTPUT(net) or net = GATE(net, ...); # starts a comment.';
      this.report('BENCH_SYNTAX', `syntax error in ${excerpt(content)}`, remedy);
    } else if (!KEYWORDS.has(word.toUpperCase())) {
      const remedy = `Use one of ${[...KEYWORDS.keys()].join(', ')}.`;
      this.report('BENCH_UNKNOWN_GATE', `unknown gate ${excerpt(word)} drives ${net}`, remedy);
    } else if (operands.some((operand) => operand === '' || /\s/.test(operand))) {
      const message = `syntax error in the inputs of ${net}: ${excerpt(list)}`;
      this.report('BENCH_SYNTAX', message, 'List one or more nets, with one comma between each two.');
    } else {
      const message = `${word.toUpperCase()} takes one input, but ${net} is given ${operands.length}`;
      this.report('BENCH_INPUT_COUNT', message, `Write ${net} = ${word.toUpperCase()}(net).`);
    }
  }

  private report(code: string, message: string, remedy: string): void {
    this.mistakes++;
    this.diagnostics.error(code, { file: this.file, line: this.line }, message, remedy);
  }
}
