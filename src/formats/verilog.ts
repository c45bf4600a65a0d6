import { type Diagnostics, InputError, inputError } from '../diagnostics.js';
import { identifier } from '../emit/verilog-names.js';
import {
  type Assign,
  BIT_0,
  BIT_1,
  type Bit,
  bitsOf,
  type Connection,
  type Direction,
  type Instance,
  type Module,
  type Signal,
  widthOf,
} from '../netlist/design.js';
import { readBits, readRange } from './verilog-bits.js';
import { TokenStream } from './verilog-tokens.js';

export interface VerilogModule extends Module {
  /** Set if its whole body is `always @(posedge CK) Q <= D;`, with the ports in those roles. */
  readonly flipFlop?: { readonly CK: string; readonly Q: string; readonly D: string };
  /** Why its body is not structural. That matters only if no library cell takes its place. */
  readonly refusal?: InputError;
}

const GATES = new Set(['and', 'nand', 'or', 'nor', 'xor', 'xnor', 'buf', 'not']);
const DIRECTIONS = new Set(['input', 'output', 'inout']);
const NET_TYPES = new Set(['wire', 'tri', 'reg', 'logic', 'supply0', 'supply1']);

export function readVerilog(text: string, file: string, diagnostics: Diagnostics): VerilogModule[] {
  const tokens = new TokenStream(text, file);
  const modules: VerilogModule[] = [];
  do modules.push(new ModuleReader(tokens, diagnostics).read());
  while (!tokens.atEnd);
  return modules;
}

class ModuleReader {
  private readonly signals = new Map<string, Signal>();
  private readonly header: string[] = [];
  private readonly instances: Instance[] = [];
  private readonly assigns: Assign[] = [];
  private bitCount = 0;
  private flipFlop?: VerilogModule['flipFlop'];
  private refusal?: InputError;

  constructor(
    private readonly tokens: TokenStream,
    private readonly diagnostics: Diagnostics,
  ) {}

  read(): VerilogModule {
    const { tokens } = this;
    const { file } = tokens;
    const attributes = tokens.attributes();
    const { line } = tokens.current;
    tokens.expect('module');
    const name = tokens.name();
    if (tokens.at('#')) this.refuse('a parameter list');
    else this.recovering(() => this.readHeader());
    while (!tokens.accept('endmodule')) {
      if (tokens.atEnd) throw tokens.unexpected('"endmodule"');
      this.recovering(() => this.readItem());
    }
    const ports = this.header.flatMap((port) => {
      const signal = this.signals.get(port);
      if (signal?.direction) return [signal];
      if (!this.refusal)
        this.diagnostics.error(
          'UNDECLARED_NAME',
          { file, line },
          `port "${port}" has no direction`,
          'Declare it as input or output.',
        );
      return [];
    });
    const taken = new Set(this.signals.keys());
    const instances = this.instances.map((instance, index) => {
      const unique = instance.name || `${instance.type}_gate${index}`;
      if (taken.size === taken.add(unique).size) {
        this.diagnostics.error(
          'DUPLICATE_NAME',
          { file, line: instance.line },
          `"${unique}" is used twice`,
          'Rename one.',
        );
      }
      return instance.name ? instance : { ...instance, name: unique };
    });
    const { bitCount, assigns, flipFlop, refusal } = this;
    return {
      name,
      file,
      line,
      attributes,
      ports,
      signals: [...this.signals.values()],
      bitCount,
      instances,
      assigns,
      flipFlop,
      refusal,
    };
  }

  /** Reports a bad statement and carries on after its semicolon. */
  private recovering(step: () => void): void {
    const { tokens } = this;
    try {
      step();
    } catch (error) {
      if (!(error instanceof InputError) || tokens.atEnd) throw error;
      for (const found of error.diagnostics) this.diagnostics.add(found);
      while (!tokens.atEnd && !tokens.at('endmodule') && !tokens.accept(';')) tokens.next();
    }
  }

  private refuse(what: string): void {
    const { tokens } = this;
    const at = { file: tokens.file, line: tokens.current.line };
    this.refusal = inputError(
      'UNSUPPORTED_VERILOG',
      at,
      `${what} is not structural Verilog`,
      'Synthesise the design to gates first.',
    );
    while (!tokens.atEnd && !tokens.at('endmodule')) tokens.next();
  }

  private readHeader(): void {
    const { tokens } = this;
    if (tokens.accept('(') && !tokens.accept(')')) {
      let declare: ((name: string) => void) | undefined;
      do {
        const attributes = tokens.attributes();
        if (tokens.at('.'))
          throw tokens.error(
            'UNSUPPORTED_VERILOG',
            'a port expression in a module header is not supported',
            'Declare a plain port, and use assign.',
          );
        if (tokens.current.kind === 'word' && DIRECTIONS.has(tokens.current.text)) declare = this.readType(attributes);
        const name = tokens.name();
        this.header.push(name);
        declare?.(name);
      } while (tokens.accept(','));
      tokens.expect(')');
    }
    tokens.expect(';');
  }

  /** Reads what stands before the names in a declaration, and gives the function that declares each. */
  private readType(attributes?: string): (name: string) => Signal {
    const { tokens } = this;
    const { line, text } = tokens.current;
    const direction = DIRECTIONS.has(text) ? (tokens.next().text as Direction) : undefined;
    const type = tokens.current.kind === 'word' && NET_TYPES.has(tokens.current.text) ? tokens.next().text : 'wire';
    tokens.accept('signed');
    const range = readRange(tokens);
    return (name) => {
      const earlier = this.signals.get(name);
      if (earlier && (widthOf(earlier) !== widthOf({ range }) || (earlier.direction && direction))) {
        throw tokens.error(
          'DUPLICATE_NAME',
          `"${name}" was declared differently on line ${earlier.line}`,
          'Keep one declaration.',
        );
      }
      if (direction && !this.header.includes(name)) {
        throw tokens.error('UNDECLARED_NAME', `port "${name}" is not in the module's header`, 'Add it there.');
      }
      const firstBit = earlier?.firstBit ?? this.bitCount;
      const signal = {
        name,
        range,
        firstBit,
        line,
        direction: direction ?? earlier?.direction,
        attributes: attributes ?? earlier?.attributes,
      };
      if (!earlier) this.bitCount += widthOf(signal);
      this.signals.set(name, signal);
      if (type.startsWith('supply'))
        this.assign(bitsOf(signal), bitsOf(signal).fill(type === 'supply1' ? BIT_1 : BIT_0), line);
      return signal;
    };
  }

  private readItem(): void {
    const { tokens } = this;
    const attributes = tokens.attributes();
    const { kind, text, line } = tokens.current;
    if (kind === 'name' || (kind === 'word' && GATES.has(text))) this.readInstances(attributes);
    else if (DIRECTIONS.has(text) || NET_TYPES.has(text)) {
      const declare = this.readType(attributes);
      do {
        const signal = declare(tokens.name());
        if (tokens.accept('=')) this.assign(bitsOf(signal), this.bits(), line);
      } while (tokens.accept(','));
      tokens.expect(';');
    } else if (tokens.accept('assign')) {
      this.readParameters();
      do {
        const target = this.bits();
        tokens.expect('=');
        this.assign(target, this.bits(), line);
      } while (tokens.accept(','));
      tokens.expect(';');
    } else if (tokens.accept('specify')) {
      while (!tokens.atEnd && !tokens.accept('endspecify')) tokens.next();
    } else if (tokens.at('always')) this.readFlipFlop();
    else if (kind === 'word' && /^[a-z]/.test(text)) this.refuse(`"${text}"`);
    else if (!tokens.accept(';')) throw tokens.unexpected('a declaration or an instance');
  }

  private readFlipFlop(): void {
    const { tokens } = this;
    const { line } = tokens.current;
    const words: string[] = [];
    while (!tokens.atEnd && !tokens.at('endmodule')) words.push(tokens.next().text);
    const [, CK, Q, D] =
      /^always @ \( posedge (\S+) \) (?:begin )?(\S+) <= (\S+) ;(?: end)?$/.exec(words.join(' ')) ?? [];
    const isWhole = this.instances.length + this.assigns.length === 0 && this.bitCount === 3;
    if (isWhole && new Set([CK, Q, D].filter((name) => this.header.includes(name))).size === 3)
      this.flipFlop = { CK, Q, D };
    else {
      const at = { file: tokens.file, line };
      this.refusal = inputError(
        'UNSUPPORTED_VERILOG',
        at,
        '"always" is not structural Verilog',
        'Synthesise the design to gates first.',
      );
    }
  }

  /** The text of `#(...)`, or nothing for a plain delay. */
  private readParameters(): string | undefined {
    const { tokens } = this;
    if (!tokens.accept('#')) return undefined;
    if (tokens.next().text !== '(') return undefined;
    let text = '';
    for (let depth = 1; !tokens.atEnd; ) {
      const token = tokens.next();
      if (token.kind === 'word') depth += Number(token.text === '(') - Number(token.text === ')');
      if (depth === 0) break;
      text += token.kind === 'name' ? identifier(token.text) : token.text;
    }
    return text;
  }

  private readInstances(attributes?: string): void {
    const { tokens } = this;
    const { kind, text: type } = tokens.next();
    const primitive = kind === 'word';
    const given = this.readParameters();
    do {
      const { line } = tokens.current;
      const name = primitive && tokens.at('(') ? '' : tokens.name();
      if (tokens.at('['))
        throw tokens.error('UNSUPPORTED_VERILOG', `"${name}" is an array of instances`, 'Write each instance out.');
      tokens.expect('(');
      const connections: Connection[] = [];
      if (!tokens.at(')')) {
        do connections.push(this.readConnection());
        while (tokens.accept(','));
      }
      tokens.expect(')');
      const instance = {
        name,
        type,
        primitive,
        connections,
        parameters: primitive ? undefined : given,
        attributes,
        line,
      };
      if (!primitive || (type !== 'buf' && type !== 'not') || connections.length <= 2) this.instances.push(instance);
      else {
        // These two have one input and any number of outputs.
        const input = connections.pop() as Connection;
        for (const [index, output] of connections.entries()) {
          this.instances.push({ ...instance, name: index === 0 ? name : '', connections: [output, input] });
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
    const unsized = tokens.current.kind === 'number' && !/^\d[\d_\s]*'/.test(tokens.current.text);
    const bits = tokens.at(')') || tokens.at(',') ? [] : this.bits();
    if (pin !== undefined) tokens.expect(')');
    return { pin, bits, unsized };
  }

  private bits(): Bit[] {
    return readBits(this.tokens, (name, implicit) => {
      if (!this.signals.has(name)) {
        if (!implicit)
          throw this.tokens.error(
            'UNDECLARED_NAME',
            `bus "${name}" is not declared`,
            'Declare it before its first use.',
          );
        this.signals.set(name, { name, firstBit: this.bitCount++, line: this.tokens.current.line });
      }
      return this.signals.get(name) as Signal;
    });
  }

  private assign(target: Bit[], source: Bit[], line: number): void {
    const padding = new Array<Bit>(Math.max(0, target.length - source.length)).fill(BIT_0);
    this.assigns.push({ target, source: padding.concat(source).slice(-target.length), line });
  }
}
