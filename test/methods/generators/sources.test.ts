import { expect, test } from 'vitest';
import { BLOCK_PATTERNS, BLOCK_WORDS, planeBit } from '../../../src/engines/engine/pattern-source.js';
import { chooseSource } from '../../../src/methods/generators/registers/choose-source.js';
import { sourceLoader } from '../../../src/methods/generators/registers/loads.js';
import { findRegister } from '../../../src/methods/generators/sources/find-register.js';
import { periodPrimes } from '../../../src/methods/generators/sources/period.js';
import { fromHex, isPrimitivePolynomial, sumOfUnits } from '../../../src/methods/generators/sources/polynomial.js';
import { stepOf } from '../../../src/methods/generators/sources/source.js';

function periodOf(step, most) {
  let period = 1;
  for (let state = step(1n); state !== 1n && period <= most; state = step(state)) period++;
  return period;
}

test('every period up to 400 bits is factored completely', () => {
  for (let width = 2; width <= 400; width++) {
    let rest = 2n ** BigInt(width) - 1n;
    for (const prime of periodPrimes(width)) while (rest % prime === 0n) rest /= prime;
    expect(rest).toBe(1n);
  }
  expect(periodPrimes(67)).toEqual([193707721n, 761838257287n]);
});

test('the order test agrees with running every LFSR of 8 bits', () => {
  for (let low = 0; low < 256; low++) {
    const polynomial = [8, 7, 6, 5, 4, 3, 2, 1, 0].filter((exponent) => ((256 + low) >> exponent) & 1);
    const period = periodOf(stepOf({ kind: 'lfsr', width: 8, polynomial }), 255);
    expect(isPrimitivePolynomial(sumOfUnits(polynomial))).toBe(period === 255);
  }
});

test('wide polynomials are told apart', () => {
  expect(isPrimitivePolynomial(sumOfUnits([233, 74, 0]))).toBe(true);
  expect(isPrimitivePolynomial(sumOfUnits([233, 73, 0]))).toBe(false);
  // Irreducible, but x has order 243.
  expect(isPrimitivePolynomial(sumOfUnits([162, 81, 0]))).toBe(false);
});

test.each([
  ['lfsr', 1],
  ['cellular', 1],
  ['glfsr', 1],
  ['glfsr', 2],
  ['glfsr', 3],
  ['glfsr', 6],
])('a %s with stages of %i bits passes through every state but zero', (kind, stageBits) => {
  expect(periodOf(stepOf(findRegister({ kind, width: 12, stageBits, isDense: false })), 4095)).toBe(4095);
});

test.each(['lfsr', 'glfsr', 'cellular'])('the model of a wide %s with flips agrees with clocking it', (kind) => {
  const [chains, shiftCycles, firstLoad] = [3, 4, BLOCK_PATTERNS + 1];
  const source = chooseSource(
    { source: kind, width: 70, fieldBits: 5 },
    { chains, shiftCycles, patterns: 3000, seed: 1 },
  );
  const cells = Array.from({ length: chains * shiftCycles }, (_, cell) => ({
    chain: cell % chains,
    depth: Math.floor(cell / chains),
  }));
  const flips = new Map([5, BLOCK_PATTERNS, 2 * BLOCK_PATTERNS].map((load) => [load, BigInt(load) << 50n]));
  const planes = new Int32Array(cells.length * BLOCK_WORDS);
  sourceLoader(source, shiftCycles, cells, { flips })(firstLoad, planes);
  const step = stepOf(source);
  let [state, wrong] = [fromHex(source.seed), 0];
  for (let load = 0; load < firstLoad + BLOCK_PATTERNS; load++) {
    state ^= flips.get(load) ?? 0n;
    for (let depth = shiftCycles - 1; depth >= 0; depth--, state = step(state)) {
      for (const [chain, taps] of load >= firstLoad ? source.taps.entries() : []) {
        const bit = taps.reduce((sum, stage) => sum ^ Number((state >> BigInt(stage)) & 1n), 0);
        wrong += bit ^ planeBit(planes, depth * chains + chain, load - firstLoad);
      }
    }
  }
  expect(wrong).toBe(0);
});
