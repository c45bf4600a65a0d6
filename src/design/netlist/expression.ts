/** A Boolean function of a cell's pins and stored state. */
export type Expression =
  | { readonly op: 'name'; readonly name: string }
  | { readonly op: 'constant'; readonly value: boolean }
  | { readonly op: 'not'; readonly operand: Expression }
  | { readonly op: 'and' | 'or' | 'xor'; readonly operands: readonly Expression[] };

export const named = (name: string): Expression => ({ op: 'name', name });
export const constant = (value: boolean): Expression => ({ op: 'constant', value });
export const not = (operand: Expression): Expression => ({ op: 'not', operand });
export const and = (...operands: Expression[]): Expression => ({ op: 'and', operands });
export const or = (...operands: Expression[]): Expression => ({ op: 'or', operands });

export function evaluate(expression: Expression, valueOfName: (name: string) => boolean): boolean {
  switch (expression.op) {
    case 'name':
      return valueOfName(expression.name);
    case 'constant':
      return expression.value;
    case 'not':
      return !evaluate(expression.operand, valueOfName);
    case 'and':
      return expression.operands.every((operand) => evaluate(operand, valueOfName));
    case 'or':
      return expression.operands.some((operand) => evaluate(operand, valueOfName));
    case 'xor':
      return expression.operands.reduce((odd, operand) => odd !== evaluate(operand, valueOfName), false);
  }
}

/** Every use of a name, in order, repeats included. */
export function namesIn(expression: Expression): string[] {
  return addNames(expression, []);
}

function addNames(expression: Expression, names: string[]): string[] {
  if (expression.op === 'name') names.push(expression.name);
  else if (expression.op === 'not') addNames(expression.operand, names);
  else if (expression.op !== 'constant') for (const operand of expression.operands) addNames(operand, names);
  return names;
}

export interface Literal {
  readonly name: string;
  readonly inverted: boolean;
}

/** The expression as one name or its complement, if that is all it is. */
export function asLiteral(expression: Expression): Literal | undefined {
  if (expression.op === 'name') return { name: expression.name, inverted: false };
  const inner = expression.op === 'not' ? asLiteral(expression.operand) : undefined;
  return inner && { name: inner.name, inverted: !inner.inverted };
}

/** Every way to give the pins levels. */
export function settings(pins: readonly string[]): Map<string, boolean>[] {
  return Array.from(
    { length: 2 ** pins.length },
    (_, row) => new Map(pins.map((pin, i) => [pin, ((row >> i) & 1) > 0])),
  );
}

const inverse = (operand: Expression): Expression =>
  operand.op === 'constant' ? constant(!operand.value) : not(operand);

/** What is left of an expression once a name has a level. */
export function given(expression: Expression, name: string, level: boolean): Expression {
  if (expression.op === 'constant') return expression;
  if (expression.op === 'name') return expression.name === name ? constant(level) : expression;
  if (expression.op === 'not') return inverse(given(expression.operand, name, level));
  const { op } = expression;
  const all = expression.operands.map((operand) => given(operand, name, level));
  const levels = all.flatMap((operand) => (operand.op === 'constant' ? [operand.value] : []));
  if (op !== 'xor' && levels.includes(op === 'or')) return constant(op === 'or');
  const operands = all.filter((operand) => operand.op !== 'constant');
  const rest = operands.length > 1 ? { op, operands } : (operands[0] ?? constant(op === 'and'));
  return op === 'xor' && levels.filter(Boolean).length % 2 === 1 ? inverse(rest) : rest;
}

/** The expression with others in place of some of its names. */
export function substitute(expression: Expression, replacement: (name: string) => Expression | undefined): Expression {
  if (expression.op === 'constant') return expression;
  if (expression.op === 'name') return replacement(expression.name) ?? expression;
  if (expression.op === 'not') return not(substitute(expression.operand, replacement));
  return { op: expression.op, operands: expression.operands.map((operand) => substitute(operand, replacement)) };
}
