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
});

test('with no cut-off, the hybrid estimate equals a full recomputation', () => {
  fc.assert(
    fc.property(fc.nat(), fc.nat(30), fc.constantFrom('and', 'or', 'observe'), (seed, node, kind) => {
      const circuit = randomCircuit(seed);
      const readers = circuit.fanout.subarray(circuit.fanoutStart[node], circuit.fanoutStart[node + 1]);
      // Outputs bypass a control point, which the estimate leaves out.
      fc.pre(readers.every((edge) => circuit.gate[circuit.sink[edge]] !== Gate.Output));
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
