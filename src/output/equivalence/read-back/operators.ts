import { BIT_0, BIT_1, type Bit } from '../../../design/netlist/design.js';
import { BIT_UNREAD, type GateModule } from './gate-module.js';

/** An expression whose width the context may still raise, as Verilog has it. */
export interface Operand {
  readonly width: number;
  /** Only constants are signed. What depends on the sign of one is unread. */
  readonly signed: boolean;
  /** Makes its gates for a width of at least its own. The least significant bit is first. */
  bits(width: number): readonly Bit[];
}

export function fixed(bits: readonly Bit[], signed = false): Operand {
  const padding = signed && bits.at(-1) !== BIT_0 ? BIT_UNREAD : BIT_0;
  return {
    width: bits.length,
    signed,
    bits: (width) => (width === bits.length ? bits : bits.concat(new Array(width - bits.length).fill(padding))),
  };
}

export const ownBits = (operand: Operand): readonly Bit[] => operand.bits(operand.width);

/** As an assignment to that many bits takes it. */
export const fitted = (operand: Operand, width: number): readonly Bit[] =>
  operand.width > width ? ownBits(operand).slice(0, width) : operand.bits(width);

export const truthOf = (gates: GateModule, operand: Operand): Bit => ownBits(operand).reduce((a, b) => gates.or(a, b));

type Word = readonly Bit[];
type Binary = (gates: GateModule, a: Operand, b: Operand) => Operand;

/** The sum, and the carry as one more bit. */
function sum(gates: GateModule, a: Word, b: Word, carryIn: Bit): Bit[] {
  let carry = carryIn;
  const bits = a.map((bit, at) => {
    const differs = gates.xor(bit, b[at]);
    const digit = gates.xor(differs, carry);
    carry = gates.select(differs, carry, bit);
    return digit;
  });
  return [...bits, carry];
}

const inverse = (gates: GateModule, word: Word): Word => word.map((bit) => gates.not(bit));

const difference = (gates: GateModule, a: Word, b: Word): Bit[] => sum(gates, a, inverse(gates, b), BIT_1);

const onWords =
  (combine: (gates: GateModule, a: Word, b: Word) => Word): Binary =>
  (gates, a, b) => ({
    width: Math.max(a.width, b.width),
    signed: a.signed && b.signed,
    bits: (width) => combine(gates, a.bits(width), b.bits(width)).slice(0, width),
  });

const bitwise = (op: 'and' | 'or' | 'xor'): Binary =>
  onWords((gates, a, b) => a.map((bit, at) => gates[op](bit, b[at])));

const logical =
  (op: 'and' | 'or'): Binary =>
  (gates, a, b) =>
    fixed([gates[op](truthOf(gates, a), truthOf(gates, b))]);

const negated =
  (operator: Binary): Binary =>
  (gates, a, b) =>
    fixed(inverse(gates, ownBits(operator(gates, a, b))));

const differs: Binary = (gates, a, b) => fixed([truthOf(gates, bitwise('xor')(gates, a, b))]);

export const equals = negated(differs);

const atLeast: Binary = (gates, a, b) => {
  const width = Math.max(a.width, b.width);
  return fixed([a.signed && b.signed ? BIT_UNREAD : difference(gates, a.bits(width), b.bits(width))[width]]);
};

const atMost: Binary = (gates, a, b) => atLeast(gates, b, a);

const shift =
  (towardsLeft: 1 | -1): Binary =>
  (gates, a, amount) => ({
    ...a,
    bits: (width) =>
      ownBits(amount).reduce(
        (word: Word, moves, power) =>
          word.map((bit, at) => gates.select(moves, word[at - towardsLeft * 2 ** power] ?? BIT_0, bit)),
        a.bits(width),
      ),
  });

/** The loosest first. */
const BY_PRECEDENCE: readonly Record<string, Binary>[] = [
  { '||': logical('or') },
  { '&&': logical('and') },
  { '|': bitwise('or') },
  { '^': bitwise('xor') },
  { '&': bitwise('and') },
  { '==': equals, '!=': differs },
  { '>=': atLeast, '<=': atMost, '<': negated(atLeast), '>': negated(atMost) },
  { '<<': shift(1), '>>': shift(-1) },
  { '+': onWords((gates, a, b) => sum(gates, a, b, BIT_0)), '-': onWords(difference) },
];

export const BINARY = new Map(
  BY_PRECEDENCE.flatMap((operators, precedence) =>
    Object.entries(operators).map(([symbol, apply]) => [symbol, { precedence, apply }] as const),
  ),
);

type Unary = (gates: GateModule, a: Operand) => Operand;

const reduction =
  (op: 'and' | 'or' | 'xor', inverted = false): Unary =>
  (gates, a) => {
    const bit = ownBits(a).reduce((left, right) => gates[op](left, right));
    return fixed([inverted ? gates.not(bit) : bit]);
  };

export const UNARY = new Map<string, Unary>([
  ['~', (gates, a) => ({ ...a, bits: (width) => inverse(gates, a.bits(width)) })],
  ['-', (gates, a) => onWords(difference)(gates, fixed([BIT_0], true), a)],
  ['!', reduction('or', true)],
  ['&', reduction('and')],
  ['|', reduction('or')],
  ['^', reduction('xor')],
  ['~&', reduction('and', true)],
  ['~|', reduction('or', true)],
  ['~^', reduction('xor', true)],
]);

export function conditional(gates: GateModule, condition: Operand, high: Operand, low: Operand): Operand {
  const isTrue = truthOf(gates, condition);
  return onWords((_, a, b) => a.map((bit, at) => gates.select(isTrue, bit, b[at])))(gates, high, low);
}
