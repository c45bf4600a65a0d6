import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Gate } from '../../../src/design/netlist/circuit.js';
import { Trials } from '../../../src/methods/test-points/search/trials.js';
import { randomCircuit } from '../../support/plain-simulator.js';
import { andChain, misses, problemOf } from './problems.js';

test('a swap simulated on part of the circuit misses what a whole simulation misses', () => {
  const anyPoint = fc.record({ kind: fc.constantFrom('and', 'or', 'observe', 'cut'), node: fc.nat(30) });
  const threePoints = fc.uniqueArray(anyPoint, { minLength: 3, maxLength: 3, selector: ({ node }) => node });
  fc.assert(
    fc.property(fc.nat(), threePoints, (seed, [first, second, third]) => {
      const circuit = randomCircuit(seed);
      fc.pre([first, second, third].every(({ node }) => circuit.gate[node] !== Gate.Output));
      const problem = problemOf(circuit, {}, 16);
      const trials = new Trials(problem);
      const swapped = { points: [third, second], seed: 1 };
      trials.settle(swapped);
      const start = trials.settle({ points: [first, second], seed: 1 });
      expect(trials.change(start, 0, third).misses).toBe(misses(problem, swapped));
    }),
  );
});

test('an observation point detects a fault as often as its effect was seen there', () => {
  const problem = problemOf(andChain(16));
  const trials = new Trials(problem);
  const start = trials.settle({ points: [], seed: 1 });
  const at = trials.watched.findIndex((target) => problem.targets.faults[target] === 0);
  const reach = trials.reach(start, [trials.watched[at]], problem.canObserve);
  const rare = [...reach].filter(([, [, count]]) => count < 6);
  expect(start.hits[at]).toBeLessThan(1);
  expect(rare.length).toBeGreaterThan(0);
  for (const [node, [, count]] of rare) expect(trials.change(start, 0, { kind: 'observe', node }).hits[at]).toBe(count);
});

test('the samples of the faults add up to all of them', () => {
  const trials = new Trials(problemOf(randomCircuit(7), {}, 4));
  const choice = { points: [], seed: 1 };
  const { hits } = trials.settle(choice);
  const samples = [0, 1, 2].map((turn) => trials.sample(choice, 3, turn).hits);
  const sampled = [...hits.keys()].map((at) => samples.map((sample) => sample[at]).filter(Number.isFinite));
  expect(sampled.map((found) => found.map(Math.floor))).toEqual([...hits].map((count) => [Math.floor(count)]));
  expect(samples.every((sample) => sample.some(Number.isFinite))).toBe(true);
});
