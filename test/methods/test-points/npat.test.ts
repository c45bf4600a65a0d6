import { expect, test } from 'vitest';
import { Cop } from '../../../src/engines/analysis/cop.js';
import { escapeChance, TEST_LENGTH } from '../../../src/engines/analysis/penalties.js';
import { CostModel } from '../../../src/methods/test-points/search/greedy.js';
import { circuitOf, costOf, problemOf } from './problems.js';

test("a transparent scan flip-flop in the thesis's Figure 5.1 gains what its formulas give", () => {
  const { circuit, a, b, c, d, z } = circuitOf('a b c', { d: 'And a b', z: 'Or d c' }, 'z');
  const lines = [a, b, c, d, z];
  expect(costOf(new Cop(circuit).update(), lines, TEST_LENGTH).total).toBeCloseTo(784 / 15, 9);
  expect(costOf(new Cop(circuit).update(), lines, escapeChance(8)).total).toBeCloseTo(1.811568, 6);
  const faults = Int32Array.from(lines.flatMap((line) => [2 * line, 2 * line + 1]));
  const gainWith = (penalty) => {
    const model = new CostModel(
      problemOf(circuit, { targets: { faults, row: faults.map((_, row) => row), rowCount: 10 } }),
      penalty,
    );
    model.update();
    return model.score({ kind: 'cut', node: d }, 0).gain;
  };
  expect(gainWith(TEST_LENGTH)).toBeCloseTo(9.6, 9);
  expect(gainWith(escapeChance(8))).toBeCloseTo(1.811568 - 1.00116, 5);
});

test('the NPAT cost is the chance of escaping', () => {
  expect([1e-11, 1e-9, 1e-8].map((chance) => escapeChance(1e9).value(chance).toPrecision(4))).toEqual([
    '0.9900',
    '0.3679',
    '0.00004540',
  ]);
});
