import { BIT_0, BIT_1, type Bit, bitsOf, type Range } from '../../../design/netlist/design.js';
import { isUnsized, readBits } from '../../../formats/verilog/bits.js';
import { ModuleBuilder } from '../../../formats/verilog/builder.js';
import type { TokenStream } from '../../../formats/verilog/tokens.js';
import { BIT_UNREAD, type GateModule } from './gate-module.js';
import { BINARY, conditional, fixed, type Operand, ownBits, UNARY } from './operators.js';
import { Unreadable } from './subset.js';

/** A signal or a parameter. Its bits stand with the least significant first. */
export interface Named {
  readonly bits: readonly Bit[];
  readonly range?: Range;
  readonly signed?: boolean;
}

/** The reader of constants takes a module, though it declares nothing there. */
const NO_SIGNALS = new ModuleBuilder('');

/** Reads Verilog expressions, and makes their gates in a module. */
export class ExpressionReader {
  /** While set, it collects the names that are read. */
  namesRead?: Set<string>;
  private readonly buses = new Map<string, Named>();

  constructor(
    readonly tokens: TokenStream,
    readonly gates: GateModule,
    readonly parameters: Map<string, Named>,
  ) {}

  /** All of a signal or a parameter. A lone wire gives just its bit. */
  whole(name: string): Operand | Bit {
    const bit = this.gates.scalar(name);
    if (bit !== undefined) return bit;
    const { bits, signed } = this.named(name);
    return fixed(bits, signed);
  }

  expression(): Operand {
    const { tokens } = this;
    const condition = this.binary(0);
    if (!tokens.accept('?')) return condition;
    const high = this.expression();
    tokens.expect(':');
    return conditional(this.gates, condition, high, this.expression());
  }

  /** The left side of an assignment: each signal's name and the bits taken of it, the least significant first. */
  target(): { name: string; bits: readonly Bit[] }[] {
    const { tokens } = this;
    if (tokens.accept('{'))
      return this.listed(() => this.target())
        .reverse()
        .flat();
    const name = tokens.name();
    if (this.parameters.has(name)) throw new Unreadable();
    const named = this.named(name);
    const range = this.range();
    return [{ name, bits: range ? slice(named, range) : named.bits }];
  }

  range(): Range | undefined {
    return this.tokens.accept('[') ? this.restOfRange(this.expression()) : undefined;
  }

  private restOfRange(first: Operand): Range {
    const left = integerOf(first);
    const right = this.tokens.accept(':') ? integerOf(this.expression()) : left;
    this.tokens.expect(']');
    return { left, right };
  }

  private binary(loosest: number): Operand {
    const { tokens } = this;
    let left = this.primary();
    for (;;) {
      const { kind, text } = tokens.current;
      const operator = kind === 'word' ? BINARY.get(text) : undefined;
      if (!operator || operator.precedence < loosest) return left;
      tokens.next();
      // The tokens have ">=" in two parts.
      const { apply } = (text === '>' && tokens.accept('=') && BINARY.get('>=')) || operator;
      left = apply(this.gates, left, this.binary(operator.precedence + 1));
    }
  }

  private primary(): Operand {
    const { tokens } = this;
    const { kind, text } = tokens.current;
    if (kind === 'name') return this.selection();
    if (kind === 'number') return this.number();
    if (tokens.accept('{')) return this.concatenation();
    if (tokens.accept('(')) {
      const inner = this.expression();
      tokens.expect(')');
      return inner;
    }
    const operator = UNARY.get(text);
    if (!operator) throw new Unreadable();
    tokens.next();
    return operator(this.gates, this.primary());
  }

  private number(): Operand {
    const { current } = this.tokens;
    if (/^'.$/.test(current.text)) throw new Unreadable();
    const signed = /'s/i.test(current.text) || (isUnsized(current) && !current.text.includes("'"));
    return fixed(readBits(this.tokens, NO_SIGNALS).reverse(), signed);
  }

  private concatenation(): Operand {
    const { tokens } = this;
    const first = this.expression();
    if (tokens.accept('{')) {
      const repeated = ownBits(this.concatenation());
      tokens.expect('}');
      return fixed(new Array(integerOf(first)).fill(repeated).flat());
    }
    const rest = tokens.accept(',') ? this.listed(() => this.expression()) : [];
    if (rest.length === 0) tokens.expect('}');
    return fixed([first, ...rest].reverse().flatMap(ownBits));
  }

  /** Items between commas, up to a closing brace. */
  private listed<Item>(readItem: () => Item): Item[] {
    const items = [readItem()];
    while (this.tokens.accept(',')) items.push(readItem());
    this.tokens.expect('}');
    return items;
  }

  private selection(): Operand {
    const { tokens, gates } = this;
    const name = tokens.name();
    this.namesRead?.add(name);
    if (!tokens.accept('[')) return asOperand(this.whole(name));
    const index = this.expression();
    const named = this.named(name);
    const digits = ownBits(index);
    if (digits.every(isConstant)) return fixed(slice(named, this.restOfRange(fixed(digits, index.signed))));
    tokens.expect(']');
    if (named.range?.right !== 0) throw new Unreadable();
    const halve = (choices: readonly Bit[], digit: Bit): Bit[] =>
      Array.from({ length: Math.ceil(choices.length / 2) }, (_, at) =>
        gates.select(digit, choices[2 * at + 1] ?? BIT_UNREAD, choices[2 * at]),
      );
    return fixed(digits.reduce(halve, named.bits).slice(0, 1));
  }

  private named(name: string): Named {
    const signal = this.gates.signal(name);
    if (signal && !signal.range) return { bits: [signal.firstBit] };
    if (signal && !this.buses.has(name)) this.buses.set(name, { bits: bitsOf(signal).reverse(), range: signal.range });
    const found = this.buses.get(name) ?? this.parameters.get(name);
    if (!found) throw new Unreadable();
    return found;
  }
}

export const asOperand = (value: Operand | Bit): Operand => (typeof value === 'number' ? fixed([value]) : value);

const isConstant = (bit: Bit): boolean => bit === BIT_0 || bit === BIT_1;

function integerOf(operand: Operand): number {
  const bits = ownBits(operand);
  if (!bits.every(isConstant)) throw new Unreadable();
  const value = bits.reduceRight((sum, bit) => 2 * sum + Number(bit === BIT_1), 0);
  return operand.signed && bits.at(-1) === BIT_1 ? value - 2 ** bits.length : value;
}

function slice({ bits, range }: Named, { left, right }: Range): Bit[] {
  if (!range) throw new Unreadable();
  const placeOf = (index: number): number => (range.left >= range.right ? index - range.right : range.right - index);
  const [low, high] = [placeOf(right), placeOf(left)];
  if (low < 0 || high < low || high >= bits.length) throw new Unreadable();
  return bits.slice(low, high + 1);
}
