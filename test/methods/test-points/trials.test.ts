import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Gate } from '../../../src/design/netlist/circuit.js';
import { countChange } from '../../../src/methods/test-points/search/hit-counts.js';
import { countOnThreads } from '../../../src/methods/test-points/search/threaded-trials.js';
import { filling, Trials, WORK_BEFORE_THREADS } from '../../../src/methods/test-points/search/trials.js';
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

test('the samples of the faults add up to all of them, scaled from the first quarter of the patterns', () => {
  const [quarter, trials] = [4, 16].map((patterns) => new Trials(problemOf(randomCircuit(7), {}, patterns)));
  const choice = { points: [], seed: 1 };
  const { hits } = quarter.settle(choice);
  trials.watch(choice);
  const samples = [0, 1, 2].map((turn) => trials.sample(choice, 3, turn).hits);
  const sampled = [...hits.keys()].map((at) => samples.map((sample) => sample[at]).filter(Number.isFinite));
  expect(sampled.map((found) => found.map(Math.floor))).toEqual([...hits].map((count) => [4 * Math.floor(count)]));
  expect(samples.every((sample) => sample.some(Number.isFinite))).toBe(true);
});

/** Points of every sort along a chain of gates, each as an alternative for one slot. */
function alternatives(threads: number) {
  const problem = problemOf(andChain(16));
  const trials = new Trials(problem, threads);
  const from = trials.settle({ points: [{ kind: 'or', node: 20 }], seed: 1 });
  const sorts = [{}, { kind: 'observe' }, { phases: '01' }, { driver: { node: 0, inverted: false } }];
  const changes = [22, 24, 26].flatMap((node) => sorts.map((sort) => filling(from, 1, { kind: 'or', node, ...sort })));
  return { problem, trials, from, changes };
}

test('a worker counts the same hits and the same work as the calling thread', async () => {
  const { problem, trials, from, changes } = alternatives(1);
  const watched = Int32Array.from(trials.watched, (target) => problem.targets.faults[target]);
  const bench = { circuit: problem.circuit, watched };
  const expected = changes.map((change) => countChange(bench, from, change));
  expect(new Set(expected.map(({ hits }) => hits.join())).size).toBeGreaterThan(changes.length / 2);
  const byWorkers = new Set<number>();
  while (byWorkers.size < changes.length) {
    // The caller starts with the first change, so each takes its turn further back.
    const order = [...changes.keys()].sort((a, b) => Number(byWorkers.has(b)) - Number(byWorkers.has(a)));
    const many = Array.from({ length: 8 }, () => order).flat();
    for (const [at, { isFromWorker, ...count }] of countOnThreads(
      bench,
      from,
      many.map((one) => changes[one]),
      3,
    ).entries()) {
      if (!isFromWorker) continue;
      expect(count).toEqual(expected[many[at]]);
      byWorkers.add(many[at]);
    }
    await new Promise(setImmediate);
  }
});

test('trials that threads simulate ahead, and that are never taken, count as no work', () => {
  const firstThree = (threads: number) => {
    const { trials, from, changes } = alternatives(threads);
    trials.work = WORK_BEFORE_THREADS;
    const [a, b, c] = trials.afterEach(from, changes, 2 * threads);
    return { work: trials.work, taken: [a, b, c].map(({ slots, hits, cost }) => ({ slots, hits, cost })) };
  };
  expect(firstThree(1).work).toBeGreaterThan(WORK_BEFORE_THREADS);
  expect(firstThree(4)).toEqual(firstThree(1));
});
