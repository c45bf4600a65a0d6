import { BIT_0, BIT_1, BIT_X, BIT_Z, type Bit, bitsOf, type Range, widthOf } from '../../design/netlist/design.js';
import { LIMITS } from '../../support/limits.js';
import type { ModuleBuilder } from './builder.js';
import { NeedsSynthesis, type Token, type TokenStream } from './tokens.js';

export function isUnsized({ kind, text }: Token): boolean {
  return kind === 'number' && !/^\d[\d_\s]*'/.test(text);
}

export function checkDepth(tokens: TokenStream, depth: number): void {
  if (depth > LIMITS.nesting)
    throw tokens.error('NESTING_TOO_DEEP', `brackets nest over ${LIMITS.nesting} deep`, 'Simplify it.');
}

function checkWidth(tokens: TokenStream, width: number): void {
  if (width > LIMITS.busWidth)
    throw tokens.error('BUS_TOO_WIDE', `${width} bits are over the limit of ${LIMITS.busWidth}`, 'Split it.');
}

function readIndex(tokens: TokenStream): number {
  const sign = tokens.accept('-') ? -1 : 1;
  if (tokens.current.kind === 'name' || tokens.at('(') || tokens.current.text.includes("'")) throw new NeedsSynthesis();
  if (tokens.current.kind !== 'number' || !/^\d{1,15}$/.test(tokens.current.text))
    throw tokens.unexpected('a decimal number');
  return sign * Number(tokens.next().text);
}

export function readRange(tokens: TokenStream): Range | undefined {
  if (!tokens.accept('[')) return undefined;
  const left = readIndex(tokens);
  const range = { left, right: tokens.accept(':') ? readIndex(tokens) : left };
  checkWidth(tokens, widthOf({ range }));
  tokens.expect(']');
  return range;
}

function readConstant(tokens: TokenStream): Bit[] {
  const text = tokens.current.text
    .replace(/[\s_]/g, '')
    .toLowerCase()
    .replace(/^'(?=.$)/, "1'b");
  const [, size, base = 'd', digits = ''] = /^(?:(\d*)'s?(.))?(.*)$/.exec(text) ?? [];
  const valid = { b: /^[01xz?]+$/, o: /^[0-7xz?]+$/, h: /^[\da-fxz?]+$/, d: /^(\d+|[xz?])$/ }[base];
  const width = size ? Number(size) : 32;
  if (width === 0 || !valid?.test(digits)) throw tokens.unexpected('a valid constant');
  checkWidth(tokens, Math.max(width, digits.length));
  tokens.next();
  const span = { b: 1, o: 3, h: 4 }[base] ?? 1;
  const expand = (digit: string): string =>
    /[xz?]/.test(digit) ? digit.repeat(span) : Number.parseInt(digit, 16).toString(2).padStart(span, '0');
  const binary = base === 'd' && /\d/.test(digits) ? BigInt(digits).toString(2) : [...digits].map(expand).join('');
  if (!size && /^0*[^0].{32}/.test(binary))
    throw tokens.error('UNSUPPORTED_VERILOG', 'a constant of over 32 bits has no width', 'State its width.');
  const fitted = binary.padStart(width, binary[0] === '1' ? '0' : binary[0]).slice(-width);
  return Array.from(fitted, (digit) => ({ 0: BIT_0, 1: BIT_1, x: BIT_X })[digit] ?? BIT_Z);
}

function readConcatenation(tokens: TokenStream, builder: ModuleBuilder, depth: number): Bit[] {
  const bits: Bit[] = [];
  do {
    let part = readBits(tokens, builder, depth + 1);
    if (tokens.at('{') && bits.length === 0 && part.every((bit) => bit === BIT_0 || bit === BIT_1)) {
      const count = part.reduce((sum, bit) => 2 * sum + Number(bit === BIT_1), 0);
      const repeated = readBits(tokens, builder, depth + 1);
      checkWidth(tokens, count * Math.max(1, repeated.length));
      part = new Array<Bit[]>(count).fill(repeated).flat();
      if (!tokens.at('}')) throw tokens.unexpected('"}"');
    }
    for (const bit of part) bits.push(bit);
    checkWidth(tokens, bits.length);
  } while (tokens.accept(','));
  tokens.expect('}');
  return bits;
}

/**
 * A net, a select, a constant or a concatenation of those, left bit first. An unknown scalar is declared as a wire.
 * `onWholeNet` is called if it is a bare name, the only form that keeps a net's sign.
 */
export function readBits(tokens: TokenStream, builder: ModuleBuilder, depth = 0, onWholeNet?: () => void): Bit[] {
  checkDepth(tokens, depth);
  if (tokens.current.kind === 'number') return readConstant(tokens);
  if (tokens.accept('{')) return readConcatenation(tokens, builder, depth);
  const { line } = tokens.current;
  const name = tokens.name();
  const known = builder.signals.get(name);
  if (!known && tokens.at('['))
    throw tokens.error('UNDECLARED_NAME', `bus "${name}" is not declared`, 'Declare it before its first use.');
  const signal = known ?? builder.declare({ name, line });
  const select = readRange(tokens);
  if (!select) {
    onWholeNet?.();
    return signal.range ? bitsOf(signal) : [signal.firstBit];
  }
  const { range } = signal;
  const offset = (index: number): number => (range ? (index - range.left) * (range.left > range.right ? -1 : 1) : -1);
  const [from, to] = [offset(select.left), offset(select.right)];
  if (from < 0 || to < from || to >= widthOf(signal)) {
    throw tokens.error(
      'BAD_SELECT',
      `[${select.left}:${select.right}] does not fit the declaration of "${name}"`,
      'Correct the index.',
    );
  }
  if (from === to) return [signal.firstBit + from];
  return Array.from({ length: to - from + 1 }, (_, step) => signal.firstBit + from + step);
}
