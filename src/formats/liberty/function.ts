import { type Expression, named, not } from '../../design/netlist/expression.js';
import { inputError, type Location } from '../../support/diagnostics.js';
import { LIMITS } from '../../support/limits.js';
import { excerpt } from '../lines.js';

/** A name that starts with a digit stands in escaped quotes. */
const TOKEN = /\\"[^"\\]+\\"|[\w$.]+(?:\[\d+\])?|\S/g;
const NAME = /^(?:\\"|[\w$.])/;

/** Parses a Liberty Boolean function. Inversion binds tightest, then XOR, AND and OR. */
export function parseFunction(text: string, at: Location, rename = (name: string): string => name): Expression {
  const tokens = text.match(TOKEN) ?? [];
  let next = 0;

  const mistake = (cause: string) =>
    inputError(
      'LIBERTY_FUNCTION',
      at,
      `cannot read the function ${excerpt(text)}: ${cause}`,
      "Write it with pin names, 0, 1, brackets and the operators ! ' ^ & * | +.",
    );
  const unexpected = () => mistake(next < tokens.length ? `unexpected ${excerpt(tokens[next])}` : 'it ends too soon');
  const accept = (...symbols: string[]): boolean => {
    const found = symbols.includes(tokens[next]);
    if (found) next++;
    return found;
  };
  const atName = (): boolean => NAME.test(tokens[next] ?? '');
  const joined = (op: 'and' | 'or' | 'xor', operands: Expression[]): Expression =>
    operands.length === 1 ? operands[0] : { op, operands };

  function sum(depth: number): Expression {
    if (depth > LIMITS.nesting) throw mistake(`brackets nest more than ${LIMITS.nesting} deep`);
    const terms: Expression[] = [];
    do {
      const factors: Expression[] = [];
      do {
        const operands = [operand(depth)];
        while (accept('^')) operands.push(operand(depth));
        factors.push(joined('xor', operands));
      } while (accept('&', '*') || atName() || tokens[next] === '(' || tokens[next] === '!');
      terms.push(joined('and', factors));
    } while (accept('|', '+'));
    return joined('or', terms);
  }

  function operand(depth: number): Expression {
    let inverted = false;
    while (accept('!')) inverted = !inverted;
    const plain = accept('(') ? bracketed(depth + 1) : leaf();
    while (accept("'")) inverted = !inverted;
    return inverted ? not(plain) : plain;
  }

  function bracketed(depth: number): Expression {
    const inner = sum(depth);
    if (!accept(')')) throw unexpected();
    return inner;
  }

  function leaf(): Expression {
    if (!atName()) throw unexpected();
    const token = tokens[next++];
    if (token === '0' || token === '1') return { op: 'constant', value: token === '1' };
    return named(rename(token.replaceAll('\\"', '')));
  }

  const expression = sum(0);
  if (next < tokens.length) throw unexpected();
  return expression;
}
