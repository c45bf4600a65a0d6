import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate } from '../../../src/design/netlist/expression.js';
import { parseFunction } from '../../../src/formats/liberty/function.js';
import { randomExpression } from '../../support/random-expression.js';

const ROWS = [0, 1, 2, 3, 4, 5, 6, 7].map((row) => ({ A: row & 1, B: (row >> 1) & 1, C: row >> 2 }));
const tableOf = (expression) => ROWS.map((row) => evaluate(expression, (name) => row[name] === 1));

test.each([
  ['A B+C', ({ A, B, C }) => (A && B) || C],
  ['A | B * C', ({ A, B, C }) => A || (B && C)],
  ['A & B ^ C', ({ A, B, C }) => A && B ^ C],
  ["A'B + (A+C)'", ({ A, B, C }) => (!A && B) || !(A || C)],
  ['!A !B(C)', ({ A, B, C }) => !A && !B && C],
  ['\\"A\\" & 1 | 0', ({ A }) => A],
])('reads %s', (text, wanted) => {
  expect(tableOf(parseFunction(text, {}))).toEqual(ROWS.map((row) => Boolean(wanted(row))));
});

test.each(['', 'A &', '(A', 'A)', 'A ? B', 'A && B'])('refuses "%s"', (text) => {
  expect(() => parseFunction(text, {})).toThrow('LIBERTY_FUNCTION');
});

test('takes brackets up to the nesting limit', () => {
  const nested = (depth) => `${'('.repeat(depth)}A${')'.repeat(depth)}`;
  expect(parseFunction(nested(1000), {})).toEqual({ op: 'name', name: 'A' });
  expect(() => parseFunction(nested(100_000), {})).toThrow('nest more than 1000');
});

test('reads any expression back in either spelling', () => {
  const spell = (expression, style) => {
    if (expression.op === 'name') return expression.name;
    if (expression.op === 'constant') return expression.value ? '1' : '0';
    if (expression.op === 'not') return style.not.replace('_', spell(expression.operand, style));
    return `(${expression.operands.map((operand) => spell(operand, style)).join(style[expression.op])})`;
  };
  const styles = fc.constantFrom(
    { not: '!_', and: '&', or: '|', xor: '^' },
    { not: "_'", and: ' ', or: '+', xor: '^' },
  );
  fc.assert(
    fc.property(randomExpression, styles, (expression, style) => {
      expect(tableOf(parseFunction(spell(expression, style), {}))).toEqual(tableOf(expression));
    }),
  );
});
