import { expect, test } from 'vitest';
import { Gate } from '../../../src/design/netlist/circuit.js';
import { CircuitBuilder } from '../../../src/design/netlist/circuit-builder.js';
import { addInBulk } from '../../../src/methods/test-points/search/bulk.js';
import { SINGLE_THREAD } from '../../../src/support/run-context.js';
import { misses, problemOf } from './problems.js';

/** Separate chains of AND gates, each too long for random patterns. */
function resistantBlocks(count) {
  const builder = new CircuitBuilder();
  for (let block = 0; block < count; block++) {
    let last = builder.add(Gate.Input);
    for (let input = 1; input < 14; input++) last = builder.add(Gate.And, [last, builder.add(Gate.Input)]);
    builder.add(Gate.Output, [last]);
  }
  return builder.build();
}

test('rounds of points cure every block, and stop once that is done', () => {
  const problem = problemOf(resistantBlocks(40), { maxPoints: 200 });
  expect(misses(problem, { points: [], seed: 1 })).toBeGreaterThan(400);
  const choice = addInBulk(problem, 0.2, SINGLE_THREAD);
  expect(misses(problem, choice)).toBe(0);
  expect(choice.points.length).toBeLessThan(problem.maxPoints);
});

test('kept points head the result, within the budget', () => {
  const kept = [{ kind: 'observe', node: 2 }];
  const { points } = addInBulk(problemOf(resistantBlocks(40), { maxPoints: 25, kept }), 0.2, SINGLE_THREAD);
  expect(points).toHaveLength(25);
  expect(points[0]).toEqual(kept[0]);
});

test('a timing limit holds, with fewer analyses than points', () => {
  const circuit = resistantBlocks(400);
  const anywhere = new Uint8Array(circuit.size).fill(1);
  const isCritical = ({ node }) => node < circuit.size / 100;
  let analyses = 0;
  const timing = {
    sites: () => ({ canControl: anywhere, canObserve: anywhere }),
    fits: (points) => ++analyses && !points.some(isCritical),
  };
  const { points } = addInBulk(problemOf(circuit, { maxPoints: 400, timing }), 0.2, SINGLE_THREAD);
  expect(points.filter(isCritical)).toEqual([]);
  expect(points.length).toBeGreaterThan(350);
  expect(analyses).toBeLessThan(points.length / 2);
});
