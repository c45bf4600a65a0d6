import { expect, test } from 'vitest';
import { planCompactor, planSource } from '../../../../src/methods/generators/index.js';
import { Field, X } from '../../../../src/methods/generators/registers/field.js';
import { logarithmIn } from '../../../../src/methods/generators/registers/logarithm.js';
import { isPrimitivePolynomial, sumOfUnits } from '../../../../src/methods/generators/sources/polynomial.js';
import { channelBits, maskOf, stepper } from './plain-hardware.js';

/** Finds each channel's phase from the bits that it emits, by rebuilding the state whose top stage emits them. */
function channelPhases(source) {
  const step = stepper(source);
  const top = BigInt(source.width - 1);
  const states = [1n];
  while (states.length < source.width) states.push(step(states.at(-1)));
  const emitted = states.map((state) => channelBits(source, state));
  const logarithm = logarithmIn(new Field(source.polynomial));
  return source.taps.map((_, chain) => {
    let start = 0n;
    let running = 0n;
    for (const [time, bits] of emitted.entries()) {
      if (Number(running >> top) !== bits[chain]) {
        start ^= 1n << (top - BigInt(time));
        running ^= 1n << top;
      }
      running = step(running);
    }
    return logarithm(Number(start));
  });
}

test.each([
  { chains: 32, shiftCycles: 54, patterns: 32_000, width: 32 },
  { chains: 200, shiftCycles: 160, patterns: 32_000, width: 32 },
  { chains: 100, shiftCycles: 1000, patterns: 100_000, width: 40 },
  { chains: 500, shiftCycles: 20, patterns: 1000, width: 48 },
])('$chains channels share no stretch of the sequence', ({ width, ...request }) => {
  const source = planSource({ ...request, seed: 1 });
  expect(source.width).toBe(width);
  expect(isPrimitivePolynomial(sumOfUnits(source.polynomial))).toBe(true);
  expect(source.polynomial.length).toBeGreaterThan(width / 3);
  expect(source.taps.map((stages) => new Set(stages).size)).toEqual(new Array(request.chains).fill(3));
  const phases = channelPhases(source).sort((a, b) => a - b);
  const gaps = phases.map((phase, index) => (phases[index + 1] ?? phases[0] + 2 ** width - 1) - phase);
  expect(Math.min(...gaps)).toBeGreaterThanOrEqual((request.patterns + 1) * request.shiftCycles);
});

test('the seed changes only the first state', () => {
  const [first, second] = [1, 2].map((seed) => planSource({ chains: 8, shiftCycles: 10, patterns: 100, seed }));
  expect(first.seed).toMatch(/^[0-9a-f]{8}$/);
  expect(second.seed).not.toBe(first.seed);
  expect({ ...second, seed: first.seed }).toEqual(first);
});

test('a test longer than the widest register allows is still planned', () => {
  const source = planSource({ chains: 64, shiftCycles: 1e6, patterns: 1e9, seed: 1 });
  expect([source.width, source.taps.length]).toEqual([48, 64]);
});

test.each([
  { chains: 1, shiftCycles: 1 },
  { chains: 32, shiftCycles: 54 },
  { chains: 256, shiftCycles: 100 },
  { chains: 1500, shiftCycles: 50 },
])('no two wrong bits of one unload of $chains chains cancel', (request) => {
  const compactor = planCompactor(request);
  const field = new Field(compactor.polynomial);
  const traces = new Set();
  for (const stages of compactor.taps) {
    let trace = Number(maskOf(stages));
    for (let shift = 0; shift < request.shiftCycles; shift++) {
      traces.add(trace);
      trace = field.multiply(trace, X);
    }
  }
  expect(isPrimitivePolynomial(sumOfUnits(field.polynomial))).toBe(true);
  expect(traces.size).toBe(request.chains * request.shiftCycles);
  expect(compactor.polynomial).not.toEqual(planSource({ ...request, patterns: 1, seed: 1 }).polynomial);
});
