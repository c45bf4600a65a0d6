import { expect, test } from 'vitest';
import { Gate } from '../../../src/design/netlist/circuit.js';
import { BLOCK_WORDS, planeBit } from '../../../src/engines/engine/pattern-source.js';
import { randomPatterns } from '../../../src/engines/engine/random-patterns.js';
import { chooseObservers } from '../../../src/methods/test-points/multi-phase/cover.js';
import { flipInputs, truthTable } from '../../../src/methods/test-points/multi-phase/flips.js';
import { ProbabilisticSimulator } from '../../../src/methods/test-points/multi-phase/probabilistic-simulator.js';
import { splitIntoTwoInputs } from '../../../src/methods/test-points/multi-phase/two-input.js';
import { fillPhases } from '../../../src/methods/test-points/point-patterns.js';
import { circuitOf } from './problems.js';

function flipped(gate, joint, flips) {
  const out = new Float64Array(6);
  flipInputs(truthTable(gate), joint, flips, out);
  return [...out].map((chance) => Number(chance.toFixed(12)));
}

test("the decoder drives the paper's two points as in its Table 1", () => {
  const planes = new Int32Array(2 * BLOCK_WORDS);
  fillPhases({ kind: 'and', phases: '0110' }, 199, 0, planes, 0);
  fillPhases({ kind: 'or', phases: '0011' }, 199, 0, planes, 1);
  const drives = (pattern) => `${planeBit(planes, 0, pattern)}${planeBit(planes, 1, pattern)}`;
  expect([0, 49, 50, 99, 100, 149, 150, 198].map(drives)).toEqual(['10', '10', '00', '00', '01', '01', '11', '11']);
});

test('fault effects pass AND and OR gates by Table 2', () => {
  // D and its complement arrive with 0.2 and 0.1 on a, and with 0.1 and 0.05 on b.
  const through = (gate) => flipped(gate, [0.25, 0.25, 0.25, 0.25], [0.2, 0.4, 0.1, 0.2]).slice(4).reverse();
  expect(through(Gate.And)).toEqual([0.13, 0.06]);
  expect(through(Gate.Or)).toEqual([0.15, 0.07]);
});

test('a forced input moves the pattern probabilities by Table 3', () => {
  expect(flipped(Gate.And, [0.4, 0.3, 0.2, 0.1], [1, 0, 0, 0]).slice(0, 4)).toEqual([0, 0, 0.6, 0.4]);
});

test('covering takes the row that covers most, and breaks ties by weight', () => {
  const rows = [
    [0.5, 0.5, 0, 0.25],
    [0, 0.5, 0.5, 0],
    [0, 0, 0.125, 0.25],
  ];
  const profile = new Map(rows.map((row, node) => [node, new Map(row.entries())]));
  expect(chooseObservers(profile, { threshold: 0.5, most: 1, fewest: 1 })).toEqual([0]);
  expect(chooseObservers(profile, { threshold: 0.5, most: 2, fewest: 1 }).sort()).toEqual([0, 1]);
});

test('probabilistic simulation sees a chance too small to sample, and what a constant does to it', () => {
  const names = (prefix) => Array.from({ length: 8 }, (_, bit) => prefix + bit).join(' ');
  const made = circuitOf(
    `${names('a')} ${names('b')}`,
    { left: `And ${names('a')}`, right: `And ${names('b')}`, y: 'And left right' },
    'y',
  );
  const { circuit, lineMap } = splitIntoTwoInputs(made.circuit);
  const simulator = new ProbabilisticSimulator(circuit, randomPatterns(16, 2048, 1));
  const bitsOf = (node) => -Math.log2(simulator.detection(2 * lineMap[node], 1e-9));
  expect(Math.abs(bitsOf(made.a0) - 16)).toBeLessThan(2);
  const [helped, blocked] = simulator.whileForced(lineMap[made.right], 1, () => [bitsOf(made.a0), bitsOf(made.b0)]);
  expect(Math.abs(helped - 8)).toBeLessThan(1);
  expect(blocked).toBe(Number.POSITIVE_INFINITY);
  expect(Math.abs(bitsOf(made.b0) - 16)).toBeLessThan(2);
});
