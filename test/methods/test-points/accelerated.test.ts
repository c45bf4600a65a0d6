import { expect, test } from 'vitest';
import { isGoodEnough, selectTogether } from '../../../src/methods/test-points/accelerated/rules.js';
import { circuitOf } from './problems.js';

test('candidate reduction stops at a large absolute or relative gain', () => {
  const limits = { absoluteReduction: 0.08, relativeReduction: 0.95 };
  const lastFall = 1 - 950 / 1000;
  expect([900, 910].map((cost) => isGoodEnough(1 - cost / 950, lastFall, limits))).toEqual([true, false]);
  expect([0.09, 0.07].map((fall) => isGoodEnough(fall, Number.NaN, limits))).toEqual([true, false]);
});

test('weakly related points go in together, and strongly related ones do not', () => {
  const { circuit, a, c, y1, y2 } = circuitOf('a b c', { y1: 'And a b', y2: 'And b c' }, 'y1 y2');
  const together = (kind, nodes) =>
    selectTogether(
      circuit,
      nodes.map((node) => ({ point: { kind, node }, gain: 1 })),
      0.1,
    );
  expect(together('or', [a, c])).toHaveLength(2);
  expect(together('observe', [y1, y2])).toHaveLength(1);
});

test('a point that gains little beside the best one waits', () => {
  const { circuit, a, b, c } = circuitOf('a b c', {}, 'a b c');
  const candidates = [a, b, c].map((node, at) => ({ point: { kind: 'or', node }, gain: 1000 - [800, 900, 985][at] }));
  expect(selectTogether(circuit, candidates, 0.1).map(({ node }) => node)).toEqual([a, b]);
});
