import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Gate, mapLine } from '../../../src/design/netlist/circuit.js';
import { Cop } from '../../../src/engines/analysis/cop.js';
import { CostChange } from '../../../src/engines/analysis/cost-change.js';
import { TEST_LENGTH } from '../../../src/engines/analysis/penalties.js';
import { insertPoints } from '../../../src/methods/test-points/insert-points.js';
import { reductionFactor } from '../../../src/methods/test-points/search/reduction-factors.js';
import { setPoints, tapOf } from '../../../src/methods/test-points/taps.js';
import { circuitOf, costOf, pointOn } from '../../methods/test-points/problems.js';
import { randomCircuit } from '../../support/plain-simulator.js';
import { BOUNDED, expectSlopes, linesOf } from './slopes.js';

const anyKind = fc.constantFrom('and', 'or', 'observe', 'cut');
const costChange = (cost, point, threshold) => new CostChange(cost).estimate(tapOf(cost.cop, point), threshold);

test("y = a & b & c under the papers' cost has the values worked out from their formulas", () => {
  const { circuit, a, b, c, n, y } = circuitOf('a b c', { n: 'And a b', y: 'And n c' }, 'y');
  const cost = costOf(new Cop(circuit).update(), [a, b, c, n, y], TEST_LENGTH);
  expect(cost.total).toBeCloseTo(67.8095, 3);
  expect(cost.byObservability[a]).toBeCloseTo(-64, 3);
  expect(cost.byObservability[n]).toBeCloseTo(-85.3333, 3);
  expect(cost.byChance[n]).toBeCloseTo(-123.7914, 3);
  const factors = ['observe', 'or', 'and'].map((kind) => reductionFactor(cost, { kind, node: n }).toFixed(4));
  expect(factors).toEqual(['16.0000', '-2.7646', '-34.5967']);
  // The paper also charges for the two faults of the new branch.
  expect(costChange(cost, { kind: 'observe', node: n }, 0) + 1 / 0.25 + 1 / 0.75).toBeCloseTo(-16, 6);
  // A threshold that stops at a and b puts their gradients in place of the true change.
  expect(costChange(cost, { kind: 'observe', node: n }, 0.3) + 1 / 0.25 + 1 / 0.75).toBeCloseTo(-32, 6);
});

test('with no cut-off, the hybrid estimate equals a full recomputation on the changed circuit', () => {
  fc.assert(
    fc.property(fc.nat(), fc.nat(30), anyKind, fc.nat(3), (seed, node, kind, branch) => {
      const circuit = randomCircuit(seed);
      fc.pre(circuit.gate[node] !== Gate.Output);
      const point = pointOn(circuit, kind, node, branch);
      const before = costOf(new Cop(circuit).update(), linesOf(circuit), BOUNDED);
      const changed = insertPoints(circuit, [point]);
      const moved = linesOf(circuit).map((line) => mapLine(circuit, changed.circuit, changed.nodeMap, line));
      const after = costOf(new Cop(changed.circuit).update(), moved, BOUNDED);
      expect(costChange(before, point, 0)).toBeCloseTo(after.total - before.total, 6);
    }),
  );
});

test('the cost and its slope stay finite at any probability', () => {
  for (const chance of [0, 1e-300, 1e-164, 1e-50, 1]) {
    expect([TEST_LENGTH.value(chance), 1e9 * TEST_LENGTH.slope(chance)].every(Number.isFinite)).toBe(true);
  }
  expect(TEST_LENGTH.value(1e-164)).toBeGreaterThan(TEST_LENGTH.value(1e-160));
});

test('the gradients agree with finite differences, with a point in place', () => {
  fc.assert(
    fc.property(fc.nat(), fc.nat(30), fc.nat(30), anyKind, (seed, node, site, kind) => {
      const circuit = randomCircuit(seed);
      expectSlopes(Cop, node, (Model) =>
        costOf(setPoints(new Model(circuit), [{ kind, node: site }]), linesOf(circuit), BOUNDED),
      );
    }),
  );
});
