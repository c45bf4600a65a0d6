import { type Bit, bitsOf, type Direction, type Range, type Signal, widthOf } from '../../../design/netlist/design.js';
import { type Token, TokenStream } from '../../../formats/verilog/tokens.js';
import { ExpressionReader, type Named } from './expressions.js';
import { BIT_UNREAD, GateModule } from './gate-module.js';
import { readInstance, type TypeFinder } from './instances.js';
import { fitted } from './operators.js';
import { isRun, readRun, tokensWithRuns } from './plain-lines.js';
import { ProcessReader } from './processes.js';
import { acceptKeyword, ifReadable, Unreadable } from './subset.js';

const DIRECTIONS = new Set(['input', 'output', 'inout']);
const NET_TYPES = new Set(['wire', 'reg']);
const PARAMETERS = new Set(['parameter', 'localparam']);
const [OPENING, CLOSING] = [new Set(['(', '{', '[']), new Set([')', '}', ']'])];
const INTEGER: Range = { left: 31, right: 0 };

/**
 * Gives the function that finds a module among `texts`, which hold one each, and reads it at its first use. A module is
 * not found if even its ports cannot be read.
 */
export function moduleFinder(texts: readonly string[], findType: TypeFinder): (name: string) => GateModule | undefined {
  const waiting = new Map<string, TokenStream>();
  for (const text of texts) {
    ifReadable(() => {
      const tokens = new TokenStream(tokensWithRuns(text), '');
      tokens.attributes();
      tokens.expect('module');
      waiting.set(tokens.name(), tokens);
    });
  }
  const modules = new Map<string, GateModule | undefined>();
  return (name) => {
    const tokens = waiting.get(name);
    if (tokens) {
      waiting.delete(name);
      modules.set(name, new ModuleReader(tokens, new GateModule(name), findType).read());
    }
    return modules.get(name);
  };
}

class ModuleReader {
  private readonly reader: ExpressionReader;

  constructor(
    private readonly tokens: TokenStream,
    private readonly gates: GateModule,
    private readonly findType: TypeFinder,
  ) {
    this.reader = new ExpressionReader(tokens, gates, new Map());
  }

  read(): GateModule | undefined {
    return ifReadable(() => {
      this.readHeader();
      return ifReadable(() => this.readBody()) ?? this.gates.withoutBody();
    });
  }

  private readHeader(): void {
    const { tokens } = this;
    if (tokens.accept('#')) {
      tokens.expect('(');
      this.readParameters();
      tokens.expect(')');
    }
    tokens.expect('(');
    let [direction, range]: [Direction?, Range?] = [];
    while (!tokens.accept(')')) {
      tokens.attributes();
      if (tokens.atOneOf(DIRECTIONS)) {
        direction = tokens.next().text as Direction;
        if (tokens.atOneOf(NET_TYPES)) tokens.next();
        range = this.reader.range();
      }
      if (!direction) throw new Unreadable();
      this.gates.declare(tokens.name(), range, direction);
      if (!tokens.at(')')) tokens.expect(',');
    }
    tokens.expect(';');
  }

  private readBody(): GateModule {
    const { tokens } = this;
    while (!tokens.accept('endmodule')) this.readItem();
    if (!tokens.atEnd) throw new Unreadable();
    return this.gates;
  }

  private readItem(): void {
    const { tokens, reader } = this;
    tokens.attributes();
    if (isRun(tokens.current)) readRun(tokens.next(), reader, this.findType);
    else if (tokens.atOneOf(NET_TYPES)) this.readDeclaration();
    else if (tokens.accept('assign')) {
      do {
        const target = reader.target().flatMap(({ bits }) => bits);
        tokens.expect('=');
        this.readValueOf(target);
      } while (tokens.accept(','));
      tokens.expect(';');
    } else if (tokens.atOneOf(PARAMETERS)) {
      this.readParameters();
      tokens.expect(';');
    } else if (tokens.accept('always')) new ProcessReader(reader).read();
    else if (tokens.accept('generate')) while (!acceptKeyword(tokens, 'endgenerate')) this.skipGuard();
    else if (tokens.at('if')) this.skipGuard();
    else readInstance(reader, this.findType);
  }

  private readDeclaration(): void {
    const { tokens, gates } = this;
    const isWire = tokens.next().text === 'wire';
    const range = this.reader.range();
    do {
      const name = tokens.name();
      gates.declare(name, range);
      if (isWire && tokens.accept('=')) this.readValueOf(bitsOf(gates.signal(name) as Signal).reverse());
    } while (tokens.accept(','));
    tokens.expect(';');
  }

  private readValueOf(target: readonly Bit[]): void {
    const values = fitted(this.reader.expression(), target.length);
    for (const [at, bit] of target.entries()) this.gates.assign(bit, values[at]);
  }

  private readParameters(): void {
    const { tokens, reader, gates } = this;
    let [isSigned, range]: [boolean, Range?] = [false];
    do {
      if (tokens.atOneOf(PARAMETERS)) {
        gates.hasParameters ||= tokens.at('parameter');
        tokens.next();
        const isInteger = tokens.accept('integer');
        isSigned = isInteger || tokens.accept('signed');
        range = isInteger ? INTEGER : reader.range();
      }
      const name = tokens.name();
      tokens.expect('=');
      reader.parameters.set(name, this.readParameterValue(isSigned, range));
    } while (tokens.accept(','));
  }

  /** A value such as a string is unread, which matters only where it is used. */
  private readParameterValue(isSigned: boolean, range?: Range): Named {
    const { tokens, gates, reader } = this;
    const text: Token[] = [];
    for (let depth = 0; depth > 0 || !(tokens.at(',') || tokens.at(';') || tokens.at(')')); text.push(tokens.next())) {
      if (tokens.atEnd) throw new Unreadable();
      depth += Number(tokens.atOneOf(OPENING)) - Number(tokens.atOneOf(CLOSING));
    }
    const own = new TokenStream(text.values(), '');
    const value = ifReadable(() => new ExpressionReader(own, gates, reader.parameters).expression());
    if (!value || !own.atEnd) return { bits: [BIT_UNREAD], signed: true };
    const bits = fitted(value, range ? widthOf({ range }) : value.width);
    return { bits, range: range ?? { left: bits.length - 1, right: 0 }, signed: isSigned || (!range && value.signed) };
  }

  /** A generate block may hold only instances with no connections, which can stop elaboration but change no logic. */
  private skipGuard(): void {
    const { tokens } = this;
    if (tokens.accept('if')) {
      tokens.bracketed();
      this.skipGuard();
      if (acceptKeyword(tokens, 'else')) this.skipGuard();
    } else if (tokens.accept('begin')) {
      if (tokens.accept(':')) tokens.name();
      while (!tokens.accept('end')) this.skipGuard();
    } else {
      tokens.name();
      tokens.name();
      for (const symbol of '();') tokens.expect(symbol);
    }
  }
}
