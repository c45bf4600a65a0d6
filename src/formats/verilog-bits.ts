import { LIMITS } from '../limits.js';
import { BIT_0, BIT_1, BIT_X, BIT_Z, type Bit, bitsOf, type Range, type Signal, widthOf } from '../netlist/design.js';
import type { TokenStream } from './verilog-tokens.js';

/** Gives the signal of that name, declaring a scalar wire if there is none and `implicit` allows it. */
export type SignalLookup = (name: string, implicit: boolean) => Signal;

function checkWidth(tokens: TokenStream, width: number): void {
  if (width > LIMITS.busWidth)
    throw tokens.error('BUS_TOO_WIDE', `${width} bits are over the limit of ${LIMITS.busWidth}`, 'Split it.');
}

function readIndex(tokens: TokenStream): number {
  const sign = tokens.accept('-') ? -1 : 1;
  if (tokens.current.kind !== 'number' || !/^\d+$/.test(tokens.current.text))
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
  const text = tokens.current.text.replace(/[\s_]/g, '').toLowerCase();
  const [, size, base = 'd', digits = ''] = /^(?:(\d*)'s?(.))?(.*)$/.exec(text) ?? [];
  const valid = { b: /^[01xz?]+$/, o: /^[0-7xz?]+$/, h: /^[\da-fxz?]+$/, d: /^(\d+|[xz?])$/ }[base];
  if (!valid?.test(digits)) throw tokens.unexpected('a valid constant');
  const width = size ? Number(size) : 32;
  checkWidth(tokens, width);
  tokens.next();
  const span = { b: 1, o: 3, h: 4 }[base] ?? 1;
  const expand = (digit: string): string =>
    /[xz?]/.test(digit) ? digit.repeat(span) : Number.parseInt(digit, 16).toString(2).padStart(span, '0');
  const binary = base === 'd' && /\d/.test(digits) ? BigInt(digits).toString(2) : [...digits].map(expand).join('');
  const fitted = binary.padStart(width, binary[0] === '1' ? '0' : binary[0]).slice(-width);
  return Array.from(fitted, (digit) => ({ 0: BIT_0, 1: BIT_1, x: BIT_X })[digit] ?? BIT_Z);
}

/** A net, a select, a constant or a concatenation of those, left bit first. */
export function readBits(tokens: TokenStream, lookUp: SignalLookup, depth = 0): Bit[] {
  if (depth > LIMITS.nesting)
    throw tokens.error('NESTING_TOO_DEEP', `brackets nest over ${LIMITS.nesting} deep`, 'Simplify it.');
  if (tokens.current.kind === 'number') return readConstant(tokens);
  if (tokens.accept('{')) {
    let bits: Bit[] = [];
    do {
      const count = Number(tokens.current.text);
      const part = readBits(tokens, lookUp, depth + 1);
      if (tokens.at('{') && Number.isInteger(count)) {
        const repeated = readBits(tokens, lookUp, depth + 1);
        checkWidth(tokens, count * repeated.length);
        bits = new Array<Bit[]>(count).fill(repeated).flat();
      } else for (const bit of part) bits.push(bit);
      checkWidth(tokens, bits.length);
    } while (tokens.accept(','));
    tokens.expect('}');
    return bits;
  }
  const name = tokens.name();
  const signal = lookUp(name, !tokens.at('['));
  const select = readRange(tokens);
  if (!select) return bitsOf(signal);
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
  return Array.from({ length: to - from + 1 }, (_, step) => signal.firstBit + from + step);
}
