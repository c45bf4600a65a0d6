import {
  BIT_0,
  BIT_1,
  bitsOf,
  type Connection,
  type Direction,
  type Module,
  type Signal,
} from '../../design/netlist/design.js';
import { Diagnostics, InputError, inputError } from '../../support/diagnostics.js';
import { excerpt } from '../lines.js';
import { readAssignment } from './assign.js';
import { isUnsized, readBits, readRange } from './bits.js';
import { ModuleBuilder, type VerilogInstance } from './builder.js';
import { type FlipFlopPorts, flipFlopIn } from './flip-flop.js';
import { identifier } from './names.js';
import { resolvePorts } from './ports.js';
import { NeedsSynthesis, type Token, TokenStream, tokenize } from './tokens.js';

export interface VerilogModule extends Module {
  readonly instances: readonly VerilogInstance[];
  /** Set if the whole module is one rising-edge D flip-flop. */
  readonly flipFlop?: FlipFlopPorts;
  /** Why its body cannot be used. That matters only if it is in use and no library cell takes its place. */
  readonly refusal?: InputError;
  /** Set if it has to be synthesised: every name that may be the type of one of its instances. */
  readonly behaviour?: ReadonlySet<string>;
  /** The names in its header, in order. */
  readonly portOrder?: readonly string[];
  /** Its first line, attributes included, and its last. */
  readonly lines?: readonly [number, number];
}

/** What a Verilog file hands on to those that are listed after it. */
export class CompilationUnit {
  readonly macros = new Map<string, string>();
  /** An include or a declaration outside the modules, which can change the meaning of any name after it. */
  hasGlobals = false;
  /** The names of the user-defined primitives so far. */
  readonly primitives = new Set<string>();
}

const PRIMITIVE = /^[ \t]*primitive\s+(\w+)[\s\S]*?\bendprimitive\b/gm;

/** The text with blank lines in place of its user-defined primitives, which matter only if they are in use. */
export function withoutPrimitives(text: string, unit: CompilationUnit): string {
  if (!text.includes('endprimitive')) return text;
  return text.replace(PRIMITIVE, (whole, name: string) => {
    unit.primitives.add(name);
    return whole.replace(/.+/g, '');
  });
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
const NET_QUALIFIERS = ['logic', 'scalared', 'vectored'];
const MODULE_BOUNDS = new Set(['module', 'endmodule']);
const STRENGTH = /^(?:supply|strong|pull|weak|highz)[01]$/;

const SWITCH = /^(?:r?[npc]mos|r?tran(?:if[01])?|trireg|pullup|pulldown)$/;
const GLOBAL = /^(?:package|import|typedef|interface|parameter|localparam|function|task|timeunit|timeprecision)$/;

export function readVerilog(
  text: string,
  file: string,
  diagnostics: Diagnostics,
  unit = new CompilationUnit(),
): VerilogModule[] {
  const modules: VerilogModule[] = [];
  diagnostics.attempt(() => {
    const tokens = new TokenStream(tokenize(text, file, unit.macros), file);
    while (!tokens.atEnd) {
      const isGlobal = tokens.current.kind === 'directive' || GLOBAL.test(tokens.current.text);
      unit.hasGlobals ||= isGlobal;
      const module = isGlobal ? undefined : diagnostics.attempt(() => new ModuleReader(tokens, unit).read(diagnostics));
      if (module) modules.push(module);
      else while (!tokens.atEnd && !tokens.at('module')) tokens.next();
      tokens.accept(';');
    }
  });
  return modules;
}

class ModuleReader {
  private readonly builder: ModuleBuilder;
  private readonly header = new Map<string, Token[] | undefined>();
  private flipFlop?: FlipFlopPorts;
  private refusal?: InputError;
  private isBehavioural = false;
  private readonly types = new Set<string>();
  private readonly problems = new Diagnostics();

  constructor(
    private readonly tokens: TokenStream,
    private readonly unit: CompilationUnit,
  ) {
    this.builder = new ModuleBuilder(tokens.file);
  }

  read(diagnostics: Diagnostics): VerilogModule {
    const { tokens, builder, problems } = this;
    const firstLine = tokens.current.line;
    const attributes = tokens.attributes();
    const at = { file: tokens.file, line: tokens.current.line };
    if (tokens.at('primitive')) {
      throw tokens.error('UNSUPPORTED_VERILOG', 'a user-defined "primitive" is not supported', 'Write it as a module.');
    }
    if (!tokens.accept('module')) {
      throw tokens.error('VERILOG_SYNTAX', `expected "module", found ${excerpt(tokens.current.text)}`, 'Remove it.');
    }
    if (tokens.current.kind !== 'name')
      throw tokens.error('VERILOG_SYNTAX', 'the module has no plain name', 'Add one.');
    const name = tokens.name();
    try {
      if (this.unit.hasGlobals || tokens.at('#')) this.leaveToSynthesis();
      const hasHeader = !this.isBehavioural && this.recovering(() => this.readHeader());
      while (!tokens.atEnd && !tokens.atOneOf(MODULE_BOUNDS)) this.recovering(() => this.readItem());
      const lines = [firstLine, tokens.current.line] as const;
      tokens.expect('endmodule');
      if (tokens.accept(':')) tokens.next();
      // SystemVerilog's types and short forms look like mistakes in a netlist, so Yosys is the judge of those.
      this.isBehavioural ||=
        /\.sv(\.gz)?$/i.test(at.file) && problems.all.some(({ code }) => code === 'VERILOG_SYNTAX');
      const { flipFlop, refusal, isBehavioural } = this;
      const isWhole = hasHeader && !refusal && !isBehavioural;
      const ports = isWhole ? resolvePorts(this.header, builder, at, problems) : builder.ports;
      const behaviour = isBehavioural ? this.types : undefined;
      const portOrder = hasHeader ? [...this.header.keys()] : undefined;
      return {
        name,
        ...at,
        attributes,
        ports,
        portOrder,
        ...builder.finish(problems),
        flipFlop,
        refusal,
        behaviour,
        lines,
      };
    } finally {
      if (!this.isBehavioural) for (const problem of problems.all) diagnostics.add(problem);
    }
  }

  /** Reports a bad statement and carries on after its semicolon. Tells whether the statement was good. */
  private recovering(step: () => void): boolean {
    const { tokens } = this;
    try {
      step();
      return true;
    } catch (error) {
      if (error instanceof NeedsSynthesis) this.leaveToSynthesis();
      else if (!(error instanceof InputError) || tokens.atEnd) throw error;
      else for (const found of error.diagnostics) this.problems.add(found);
      while (!tokens.atEnd && !tokens.atOneOf(MODULE_BOUNDS) && !tokens.accept(';')) tokens.next();
      return false;
    }
  }

  private restOfModule(): Token[] {
    const { tokens } = this;
    const rest: Token[] = [];
    while (!tokens.atEnd && !tokens.atOneOf(MODULE_BOUNDS)) rest.push(tokens.next());
    return rest;
  }

  private leaveToSynthesis(rest = this.restOfModule()): void {
    this.isBehavioural = true;
    for (const [index, { kind, text }] of rest.entries()) {
      const next = rest.at(index + 1);
      if (kind === 'name' && (next?.kind === 'name' || next?.text === '#')) this.types.add(text);
    }
  }

  /** Takes the rest of the module, which is a flip-flop, or has switches and is refused, or else is synthesised. */
  private readBehaviour(): void {
    const rest = this.restOfModule();
    this.flipFlop = flipFlopIn(rest.map(({ text }) => text).join(' '), this.builder);
    if (this.flipFlop) return;
    const found = rest.find(({ kind, text }) => kind === 'word' && SWITCH.test(text));
    if (found) {
      const at = { file: this.tokens.file, line: found.line };
      const remedy = 'Describe the module with gates, or give a Liberty cell of its name.';
      this.refusal = inputError('UNSUPPORTED_VERILOG', at, `"${found.text}" is not supported`, remedy);
    } else this.leaveToSynthesis(rest);
  }

  private readHeader(): void {
    const { tokens, header } = this;
    if (tokens.accept('(') && !tokens.accept(')')) {
      let declare: ((name: string) => void) | undefined;
      do {
        const attributes = tokens.attributes();
        if (tokens.atOneOf(DIRECTIONS)) declare = this.readType(attributes);
        if (!declare && tokens.at('{')) {
          header.set(`unnamed_port${header.size + 1}`, this.readConcatenation());
          continue;
        }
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

  private readConcatenation(): Token[] {
    const { tokens } = this;
    const parts = [tokens.next()];
    for (let depth = 1; depth > 0; parts.push(tokens.next())) {
      if (tokens.atEnd || tokens.at(';')) throw tokens.unexpected('"}"');
      depth += Number(tokens.at('{')) - Number(tokens.at('}'));
    }
    return parts;
  }

  /** Reads what stands before the names in a declaration, and gives the function that declares each. */
  private readType(attributes?: string): (name: string) => Signal {
    const { tokens, builder } = this;
    const { line } = tokens.current;
    const direction = tokens.atOneOf(DIRECTIONS) ? (tokens.next().text as Direction) : undefined;
    const type = tokens.atOneOf(NET_TYPES) ? tokens.next().text : 'wire';
    for (const word of NET_QUALIFIERS) tokens.accept(word);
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
      if (tokens.at('[') || (tokens.at('=') && (type === 'reg' || type === 'logic'))) throw new NeedsSynthesis();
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
    } else if (kind === 'word' && /^[a-z]/.test(text)) this.readBehaviour();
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
    const { kind, text } = tokens.next();
    const type = this.builder.shared(text);
    const primitive = kind === 'word';
    if (primitive) this.skipDelay();
    else this.types.add(type);
    const parameters = tokens.accept('#') ? this.readParameters() : undefined;
    do {
      const { line } = tokens.current;
      const name = (primitive || this.unit.primitives.has(type)) && tokens.at('(') ? '' : tokens.name();
      const range = readRange(tokens);
      tokens.expect('(');
      if (!name && STRENGTH.test(tokens.current.text)) this.refuseStrength();
      const connections: Connection[] = [];
      if (!tokens.at(')')) {
        do connections.push(this.readConnection());
        while (tokens.accept(','));
      }
      tokens.expect(')');
      // A copy has no spare room.
      const instance = { name, type, primitive, connections: connections.slice(), parameters, attributes, line, range };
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
    const pin = tokens.accept('.') ? this.builder.shared(tokens.name()) : undefined;
    if (pin !== undefined) tokens.expect('(');
    if (tokens.current.text === "'1" && tokens.current.kind === 'number') throw new NeedsSynthesis();
    const unsized = isUnsized(tokens.current);
    const bits = tokens.at(')') || tokens.at(',') ? [] : readBits(tokens, this.builder);
    if (pin !== undefined) tokens.expect(')');
    return { pin, bits: this.builder.sharedBits(bits), unsized };
  }
}
