import fc from 'fast-check';
import { named, not } from '../../src/design/netlist/expression.js';

/** Any expression over A, B and C. */
export const randomExpression = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(...['A', 'B', 'C'].map(named), { op: 'constant', value: false }, { op: 'constant', value: true }),
    tie('expression').map(not),
    fc.record({
      op: fc.constantFrom('and', 'or', 'xor'),
      operands: fc.array(tie('expression'), { minLength: 2, maxLength: 3 }),
    }),
  ),
})).expression;
