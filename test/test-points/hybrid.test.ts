import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cop } from '../../src/analysis/cop.js';
import { TestCost } from '../../src/analysis/test-cost.js';
import { Gate, lineCount, mapLine } from '../../src/netlist/circuit.js';
import { CircuitBuilder } from '../../src/netlist/circuit-builder.js';
import { costChange } from '../../src/test-points/hybrid/cost-change.js';
import { insertPoints } from '../../src/test-points/insert-points.js';
import { randomCircuit } from '../support/plain-simulator.js';

const RECIPROCAL = { value: (p) => 1 / p, slope: (p) => -1 / p ** 2 };
const BOUNDED = { value: (p) => 1 / (p + 0.01), slope: (p) => -1 / (p + 0.01) ** 2 };

function costOf(circuit, lines, penalty) {
  const weight = new Float64Array(2 * lineCount(circuit));
  for (const line of lines) weight.fill(1, 2 * line, 2 * line + 2);
  return new TestCost(new Cop(circuit), penalty, weight, weight);
}

test("y = a & b & c under the paper's cost has the values worked out from its formulas", () => {
  const builder = new CircuitBuilder();
  const [a, b, c] = [0, 1, 2].map(() => builder.add(Gate.Input));
  const n = builder.add(Gate.And, [a, b]);
  const y = builder.add(Gate.And, [n, c]);
  builder.add(Gate.Output, [y]);
  const cost = costOf(builder.build(), [a, b, c, n, y], RECIPROCAL);
  expect(cost.total).toBeCloseTo(67.8095, 3);
  expect(cost.byObservability[a]).toBeCloseTo(-64, 3);
  expect(cost.byObservability[n]).toBeCloseTo(-85.3333, 3);
  expect(cost.byChance[n]).toBeCloseTo(-123.7914, 3);
  // The paper also charges for the two faults of the new branch.
  expect(costChange(cost, { kind: 'observe', node: n }, 0) + 1 / 0.25 + 1 / 0.75).toBeCloseTo(-16, 6);
  // A threshold that stops at a and b puts their gradients in place of the true change.
  expect(costChange(cost, { kind: 'observe', node: n }, 0.3) + 1 / 0.25 + 1 / 0.75).toBeCloseTo(-32, 6);
});

test('with no cut-off, the hybrid estimate equals a full recomputation', () => {
  fc.assert(
    fc.property(fc.nat(), fc.nat(30), fc.constantFrom('and', 'or', 'observe'), (seed, node, kind) => {
      const circuit = randomCircuit(seed);
      fc.pre(circuit.gate[node] !== Gate.Output);
      const lines = Array.from({ length: lineCount(circuit) }, (_, line) => line);
      const before = costOf(circuit, lines, BOUNDED);
      const changed = insertPoints(circuit, [{ kind, node }]);
      const moved = lines.map((line) => mapLine(circuit, changed.circuit, changed.nodeMap, line));
      expect(costChange(before, { kind, node }, 0)).toBeCloseTo(
        costOf(changed.circuit, moved, BOUNDED).total - before.total,
        6,
      );
    }),
  );
});

test('the gradients agree with finite differences', () => {
  const STEP = 1e-7;
  fc.assert(
    fc.property(fc.nat(), fc.nat(30), (seed, node) => {
      const circuit = randomCircuit(seed);
      const lines = Array.from({ length: lineCount(circuit) }, (_, line) => line);
      const cost = costOf(circuit, lines, BOUNDED);
      // The cost has a kink at probability 0, so steps go only towards the middle.
      const [byChance, byObservability] = [cost.cop.chance[2 * node + 1], cost.cop.observability[node]].map((p) =>
        p < 0.5 ? STEP : -STEP,
      );
      const totalWith = (chanceStep, observabilityStep) => {
        class Nudged extends Cop {
          outputChance(at, value) {
            return super.outputChance(at, value) + (at === node ? (value ? chanceStep : -chanceStep) : 0);
          }
          stemObservability(at, ignored) {
            return super.stemObservability(at, ignored) + (at === node ? observabilityStep : 0);
          }
        }
        const ones = new Float64Array(2 * lines.length).fill(1);
        return new TestCost(new Nudged(circuit), BOUNDED, ones, ones).total;
      };
      const expectSlope = (gradient, total, step) =>
        expect(Math.abs((total - cost.total) / step - gradient)).toBeLessThan(0.1 + 1e-3 * Math.abs(gradient));
      expectSlope(cost.byChance[node], totalWith(byChance, 0), byChance);
      expectSlope(cost.byObservability[node], totalWith(0, byObservability), byObservability);
    }),
  );
});
