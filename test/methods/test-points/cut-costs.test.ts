import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Gate, lineCount } from '../../../src/design/netlist/circuit.js';
import { COST_COUNT, costOf, Measures, numberedCost } from '../../../src/methods/test-points/compact-atpg/costs.js';
import { CutCosts } from '../../../src/methods/test-points/compact-atpg/cut-costs.js';
import { edgesOf } from '../../../src/methods/test-points/point.js';
import { randomCircuit } from '../../support/plain-simulator.js';
import { andChain, pointOn } from './problems.js';

const everyFault = (circuit) => Array.from({ length: 2 * lineCount(circuit) }, (_, fault) => fault);

function plainSum(circuit, cost, faults, points) {
  const measures = new Measures(circuit, points);
  return faults.reduce((sum, fault) => sum + costOf(cost, measures.needs(fault)), 0);
}

test('each of the eleven costs, and what a cut gains in it, is that of the circuit with the cut in place', () => {
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 1, max: COST_COUNT }),
      fc.nat(30),
      fc.nat(3),
      (seed, number, node, branch) => {
        const circuit = randomCircuit(seed);
        const cut = pointOn(circuit, 'cut', node, branch);
        // Beside a constant, SCOAP's sums are so large that their rounding shows.
        fc.pre(
          edgesOf(circuit, cut).length > 0 && !circuit.gate.some((gate) => gate === Gate.Zero || gate === Gate.One),
        );
        const cost = numberedCost(number, 16);
        const measures = new Measures(circuit, []);
        // One fault that cannot be detected would drown the others in rounding.
        const faults = everyFault(circuit).filter((fault) => {
          const { detection, control, observe } = measures.needs(fault);
          return detection > 1e-6 && control + observe < 1e6;
        });
        const [before, after] = [[], [cut]].map((points) => plainSum(circuit, cost, faults, points));
        const costs = new CutCosts(circuit, cost, faults, []);
        const close = (a, b) => expect(Math.abs(a - b)).toBeLessThanOrEqual(1e-9 * (before + after));
        close(costs.total, before);
        close(costs.gain(cut, 0), before - after);
        costs.add([cut]);
        close(costs.total, after);
      },
    ),
    { numRuns: 300 },
  );
});

test('the gradients stand in for small changes, and come close', () => {
  const circuit = andChain(24);
  const costs = new CutCosts(circuit, numberedCost(7, 256), everyFault(circuit), []);
  const cuts = [...circuit.gate.keys()]
    .filter((node) => circuit.gate[node] === Gate.And)
    .slice(0, -1)
    .map((node) => ({ kind: 'cut', node }));
  const [exact, estimated] = [0, 1e-4].map((threshold) => cuts.map((cut) => costs.gain(cut, threshold)));
  expect(estimated).not.toEqual(exact);
  for (const [at, gain] of exact.entries()) expect(estimated[at] / gain).toBeCloseTo(1, 1);
});
