import fc from 'fast-check';
import { expect, test } from 'vitest';
import { randomPatterns } from '../../src/engine/random-patterns.js';
import { Simulator } from '../../src/engine/simulator.js';
import { allSites, collapseStuckAt } from '../../src/faults/collapse.js';
import { FaultSetBuilder } from '../../src/faults/fault-set.js';
import { Gate, mapLine } from '../../src/netlist/circuit.js';
import { CircuitBuilder } from '../../src/netlist/circuit-builder.js';
import { SINGLE_THREAD } from '../../src/run-context.js';
import { insertPoints } from '../../src/test-points/insert-points.js';
import { POINT_METHODS } from '../../src/test-points/methods.js';
import { randomCircuit } from '../support/plain-simulator.js';

function problemOf(circuit, settings = {}, patternCount = 2048) {
  const rows = collapseStuckAt(circuit);
  const faults = Int32Array.from(allSites(circuit).flatMap((line) => [2 * line, 2 * line + 1]));
  const anywhere = circuit.gate.map((gate) => Number(gate !== Gate.Output));
  return {
    circuit,
    targets: { faults, row: faults.map((fault) => rows.classOf[fault]), rowCount: rows.faults.count },
    canControl: anywhere,
    canObserve: anywhere,
    kept: [],
    maxPoints: 6,
    allowedMisses: 0,
    seed: 1,
    patterns: (points, seed) =>
      randomPatterns(
        circuit.inputs.length + points.filter(({ kind }) => kind !== 'observe').length,
        patternCount,
        seed,
      ),
    ...settings,
  };
}

function misses(problem, { points, seed }) {
  const { circuit, nodeMap } = insertPoints(problem.circuit, points);
  const faults = new FaultSetBuilder();
  for (const fault of problem.targets.faults)
    faults.add(mapLine(problem.circuit, circuit, nodeMap, fault >> 1), fault & 1);
  const simulator = new Simulator(circuit);
  const first = simulator.grade(faults.build(), problem.patterns(points, seed));
  simulator.dispose();
  return new Set(problem.targets.row.filter((_, at) => first[at] < 0)).size;
}

function andChain(width) {
  const builder = new CircuitBuilder();
  let last = builder.add(Gate.Input);
  for (let input = 1; input < width; input++) last = builder.add(Gate.And, [last, builder.add(Gate.Input)]);
  builder.add(Gate.Output, [last]);
  return builder.build();
}

const choose = (problem, method = 'hybrid') => POINT_METHODS[method].select(problem, {}, SINGLE_THREAD);

test('hybrid cures a chain of AND gates within its budget, and none leaves it alone', () => {
  const problem = problemOf(andChain(20));
  expect(choose(problem, 'none')).toEqual({ points: [], seed: 1 });
  expect(misses(problem, choose(problem, 'none'))).toBeGreaterThan(15);
  expect(misses(problem, choose(problem))).toBe(0);
  expect(choose(problem).points.length).toBeLessThan(problem.maxPoints);
});

test('no point is added once the allowed misses are met', () => {
  const problem = problemOf(andChain(20));
  const allowedMisses = misses(problem, { points: [], seed: 1 });
  expect(choose({ ...problem, allowedMisses })).toEqual({ points: [], seed: 1 });
});

test('probabilities that underflow do not stop the search', () => {
  const problem = problemOf(andChain(1200), { maxPoints: 2 });
  expect(misses(problem, choose(problem))).toBeLessThan(misses(problem, { points: [], seed: 1 }));
});

test('a choice is legal, starts with the kept points, and adds points only for a gain', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 4 }), fc.boolean(), (seed, maxPoints, keeps) => {
      const circuit = randomCircuit(seed);
      const every = (step) => circuit.gate.map((gate, node) => Number(gate !== Gate.Output && node % step === 0));
      const kept = keeps ? [{ kind: 'or', node: 0 }] : [];
      const problem = problemOf(circuit, { maxPoints, kept, canControl: every(2), canObserve: every(3) }, 64);
      const choice = choose(problem);
      const sites = choice.points.map(({ kind, node }) => 2 * node + Number(kind === 'observe'));
      expect(new Set(sites).size).toBe(sites.length);
      expect(sites.length).toBeLessThanOrEqual(maxPoints);
      expect(sites.filter((site) => !(site & 1 ? problem.canObserve : problem.canControl)[site >> 1])).toEqual([]);
      expect(choice.points.slice(0, kept.length)).toEqual(kept);
      const gain = misses(problem, { points: kept, seed: 1 }) - misses(problem, choice);
      expect(gain).toBeGreaterThanOrEqual(sites.length > kept.length ? 1 : 0);
    }),
    { numRuns: 40 },
  );
});
