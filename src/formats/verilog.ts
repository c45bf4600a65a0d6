import { type Diagnostics, InputError, inputError } from '../diagnostics.js';
import { identifier } from '../emit/verilog-names.js';
import { BIT_0, BIT_1, bitsOf, type Connection, type Direction, type Module, type Signal } from '../netlist/design.js';
import { readAssignment } from './verilog-assign.js';
import { isUnsized, readBits, readRange } from './verilog-bits.js';
import { ModuleBuilder, type VerilogInstance } from './verilog-builder.js';
import { type FlipFlopPorts, flipFlopIn } from './verilog-flip-flop.js';
import { resolvePorts } from './verilog-ports.js';
import { SYNTHESISE, type Token, TokenStream, tokenize } from './verilog-tokens.js';

export interface VerilogModule extends Module {
  readonly instances: readonly VerilogInstance[];
  /** Set if the whole module is one rising-edge D flip-flop. */
  readonly flipFlop?: FlipFlopPorts;
  /** Why its body is not structural. That matters only if no library cell takes its place. */
  readonly refusal?: InputError;
}

const GATES = new Set([
  'and',
  'nand',
  'or',
  'nor',
  'xor',
  'xnor',
  'buf',
  'not',
  'bufif0',
  'bufif1',
  'notif0',
  'notif1',
]);
const DIRECTIONS = new Set(['input', 'output', 'inout']);
const NET_TYPES = new Set(['wire', 'tri', 'reg', 'logic', 'supply0', 'supply1']);
const MODULE_BOUNDS = new Set(['module', 'endmodule']);
const STRENGTH = /^(?:supply|strong|pull|weak|highz)[01]$/;

export function readVerilog(text: string, file: string, diagnostics: Diagnostics): VerilogModule[] {
  const modules: VerilogModule[] = [];
  diagnostics.attempt(() => {
    const tokens = new TokenStream(tokenize(text, file), file);
    do {
      const module = diagnostics.attempt(() => new ModuleReader(tokens, diagnostics).read());
      if (module) modules.push(module);
      else while (!tokens.atEnd && !tokens.at('module')) tokens.next();
      tokens.accept(';');
    } while (!tokens.atEnd);
  });
  return modules;
}

class ModuleReader {
  private readonly builder: ModuleBuilder;
  private readonly header = new Map<string, Token[] | undefined>();
  private flipFlop?: FlipFlopPorts;
  private refusal?: InputError;

  constructor(
    private readonly tokens: TokenStream,
    private readonly diagnostics: Diagnostics,
  ) {
    this.builder = new ModuleBuilder(tokens.file);
  }

  read(): VerilogModule {
    const { tokens, builder, diagnostics } = this;
    const attributes = tokens.attributes();
    const at = { file: tokens.file, line: tokens.current.line };
    if (tokens.at('primitive')) {
      throw tokens.error('UNSUPPORTED_VERILOG', 'a user-defined "primitive" is not supported', SYNTHESISE);
    }
    tokens.expect('module');
    const name = tokens.name();
    if (tokens.at('#')) this.readBehaviour('a parameter list');
    const hasHeader = !this.refusal && this.recovering(() => this.readHeader());
    while (!tokens.accept('endmodule')) {
      if (tokens.atEnd || tokens.at('module')) throw tokens.unexpected('"endmodule"');
      this.recovering(() => this.readItem());
    }
    if (tokens.accept(':')) tokens.name();
    const { flipFlop, refusal } = this;
    const ports = hasHeader && !refusal ? resolvePorts(this.header, builder, at, diagnostics) : builder.ports;
    return { name, ...at, attributes, ports, ...builder.finish(diagnostics), flipFlop, refusal };
  }

  /** Reports a bad statement and carries on after its semicolon. Tells whether the statement was good. */
  private recovering(step: () => void): boolean {
    const { tokens } = this;
    try {
      step();
      return true;
    } catch (error) {
      if (!(error instanceof InputError) || tokens.atEnd) throw error;
      for (const found of error.diagnostics) this.diagnostics.add(found);
      while (!tokens.atEnd && !tokens.atOneOf(MODULE_BOUNDS) && !tokens.accept(';')) tokens.next();
      return false;
    }
  }

  /** Takes the rest of the module, which is a flip-flop or else is refused. */
  private readBehaviour(what: string): void {
    const { tokens } = this;
    const at = { file: tokens.file, line: tokens.current.line };
    const words: string[] = [];
    while (!tokens.atEnd && !tokens.atOneOf(MODULE_BOUNDS)) words.push(tokens.next().text);
    this.flipFlop = flipFlopIn(words.join(' '), this.builder);
    if (!this.flipFlop) this.refusal = inputError('UNSUPPORTED_VERILOG', at, `${what} is not supported`, SYNTHESISE);
  }

  private readHeader(): void {
    const { tokens, header } = this;
    if (tokens.accept('(') && !tokens.accept(')')) {
      let declare: ((name: string) => void) | undefined;
      do {
        const attributes = tokens.attributes();
        if (tokens.atOneOf(DIRECTIONS)) declare = this.readType(attributes);
        const isExpression = !declare && tokens.accept('.');
        const name = tokens.name();
        if (header.has(name)) throw tokens.error('DUPLICATE_NAME', `port "${name}" is listed twice`, 'Remove one.');
        const expression = isExpression ? tokens.bracketed() : undefined;
        header.set(name, expression?.length === 1 && expression[0].text === name ? undefined : expression);
        declare?.(name);
      } while (tokens.accept(','));
      tokens.expect(')');
    }
    tokens.expect(';');
  }

  /** Reads what stands before the names in a declaration, and gives the function that declares each. */
  private readType(attributes?: string): (name: string) => Signal {
    const { tokens, builder } = this;
    const { line } = tokens.current;
    const direction = tokens.atOneOf(DIRECTIONS) ? (tokens.next().text as Direction) : undefined;
    const type = tokens.atOneOf(NET_TYPES) ? tokens.next().text : 'wire';
    for (const word of ['logic', 'scalared', 'vectored']) tokens.accept(word);
    const isSigned = tokens.accept('signed');
    const range = readRange(tokens);
    this.skipDelay();
    return (name) => {
      const signal = builder.declare({ name, range, direction, attributes, line });
      if (isSigned) builder.signed.add(name);
      if (type.startsWith('supply')) {
        const source = bitsOf(signal).fill(type === 'supply1' ? BIT_1 : BIT_0);
        builder.assigns.push({ target: bitsOf(signal), source, line });
      }
      if (tokens.at('[')) throw tokens.error('UNSUPPORTED_VERILOG', `array "${name}" is not supported`, SYNTHESISE);
      if (tokens.at('=') && (type === 'reg' || type === 'logic')) {
        throw tokens.error('UNSUPPORTED_VERILOG', `the initial value of "${name}" is not supported`, 'Use assign.');
      }
      return signal;
    };
  }

  private readItem(): void {
    const { tokens, builder } = this;
    const attributes = tokens.attributes();
    const { kind, text, line } = tokens.current;
    if (kind === 'name' || tokens.atOneOf(GATES)) this.readInstances(attributes);
    else if (tokens.atOneOf(DIRECTIONS) || tokens.atOneOf(NET_TYPES)) {
      const declare = this.readType(attributes);
      do {
        const signal = declare(tokens.name());
        if (tokens.accept('=')) readAssignment(tokens, builder, bitsOf(signal), line);
      } while (tokens.accept(','));
      tokens.expect(';');
    } else if (tokens.accept('assign')) {
      if (tokens.accept('(')) this.refuseStrength();
      this.skipDelay();
      do {
        const target = readBits(tokens, builder);
        tokens.expect('=');
        readAssignment(tokens, builder, target, line);
      } while (tokens.accept(','));
      tokens.expect(';');
    } else if (tokens.accept('specify')) {
      while (!tokens.atEnd && !tokens.at('endspecify') && !tokens.atOneOf(MODULE_BOUNDS)) tokens.next();
      tokens.expect('endspecify');
    } else if (kind === 'word' && /^[a-z]/.test(text)) this.readBehaviour(`"${text}"`);
    else if (!tokens.accept(';')) throw tokens.unexpected('a declaration or an instance');
  }

  private refuseStrength(): never {
    throw this.tokens.error('UNSUPPORTED_VERILOG', 'a drive strength is not supported', 'Remove it.');
  }

  private skipDelay(): void {
    if (this.tokens.accept('#')) this.readParameters();
  }

  /** The text of what follows "#", without its brackets. */
  private readParameters(): string {
    const { tokens } = this;
    const parts = tokens.at('(') ? tokens.bracketed() : [tokens.next()];
    return parts.map(({ kind, text }) => (kind === 'name' ? identifier(text) : text === ',' ? ', ' : text)).join('');
  }

  private readInstances(attributes?: string): void {
    const { tokens } = this;
    const { instances } = this.builder;
    const { kind, text: type } = tokens.next();
    const primitive = kind === 'word';
    if (primitive) this.skipDelay();
    const parameters = tokens.accept('#') ? this.readParameters() : undefined;
    do {
      const { line } = tokens.current;
      const name = primitive && tokens.at('(') ? '' : tokens.name();
      const range = readRange(tokens);
      tokens.expect('(');
      if (!name && STRENGTH.test(tokens.current.text)) this.refuseStrength();
      const connections: Connection[] = [];
      if (!tokens.at(')')) {
        do connections.push(this.readConnection());
        while (tokens.accept(','));
      }
      tokens.expect(')');
      const instance = { name, type, primitive, connections, parameters, attributes, line, range };
      if (!primitive || (type !== 'buf' && type !== 'not') || connections.length <= 2) instances.push(instance);
      else {
        // These two have one input and any number of outputs.
        const input = connections.pop() as Connection;
        for (const [index, output] of connections.entries()) {
          instances.push({ ...instance, name: index === 0 ? name : '', connections: [output, input] });
        }
      }
    } while (tokens.accept(','));
    tokens.expect(';');
  }

  private readConnection(): Connection {
    const { tokens } = this;
    tokens.attributes();
    const pin = tokens.accept('.') ? tokens.name() : undefined;
    if (pin !== undefined) tokens.expect('(');
    if (tokens.current.text === "'1" && tokens.current.kind === 'number') {
      throw tokens.error('UNSUPPORTED_VERILOG', "'1 on a pin is not supported", "State its width, as in 1'b1.");
    }
    const unsized = isUnsized(tokens.current);
    const bits = tokens.at(')') || tokens.at(',') ? [] : readBits(tokens, this.builder);
    if (pin !== undefined) tokens.expect(')');
    return { pin, bits, unsized };
  }
}
