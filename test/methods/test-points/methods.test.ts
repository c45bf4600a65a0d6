import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Gate } from '../../../src/design/netlist/circuit.js';
import { controls } from '../../../src/methods/test-points/point.js';
import { randomCircuit } from '../../support/plain-simulator.js';
import { andChain, choose, misses, problemOf } from './problems.js';

const NOTHING = { points: [], seed: 1 };
const VARIANTS = [
  ...['hybrid', 'gradient', 'accelerated', 'npat', 'multi-phase'].flatMap((method) => [
    { method },
    { method, search: 'paper' },
  ]),
  { method: 'hybrid', search: 'paper', faultList: true },
  { method: 'hybrid', search: 'paper', shortlist: 5 },
  { method: 'npat', search: 'paper', cost: 'test-length', prune: true },
];

test('none leaves a circuit alone', () => {
  expect(choose(problemOf(andChain(20)), { method: 'none' })).toEqual(NOTHING);
});

describe.each(VARIANTS)('%o', (settings) => {
  test('cures a chain of AND gates within its budget', () => {
    const problem = problemOf(andChain(20));
    expect(misses(problem, NOTHING)).toBeGreaterThan(15);
    const choice = choose(problem, settings);
    // These two never revisit a choice, so they cannot see that a later point hides a fault.
    const isBlind = settings.faultList || (settings.method === 'multi-phase' && settings.search === 'paper');
    expect(misses(problem, choice)).toBeLessThanOrEqual(isBlind ? 2 : 0);
    expect(choice.points.length).toBeLessThanOrEqual(problem.maxPoints - Number(!isBlind));
  });

  test('adds nothing once the allowed misses are met, with or without kept points', () => {
    const problem = problemOf(andChain(20));
    expect(choose({ ...problem, allowedMisses: misses(problem, NOTHING) }, settings)).toEqual(NOTHING);
    const { points: kept, seed } = choose(problem, settings);
    expect(choose({ ...problem, kept, seed }, settings)).toEqual({ points: kept, seed });
  });

  test('is not stopped by probabilities that underflow', () => {
    const problem = problemOf(andChain(1200), { maxPoints: 2 }, 256);
    expect(misses(problem, choose(problem, settings))).toBeLessThan(misses(problem, NOTHING));
  });

  test('makes a legal choice that starts with the kept points', () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 4 }), fc.boolean(), (seed, maxPoints, keeps) => {
        const circuit = randomCircuit(seed);
        const every = (step) => circuit.gate.map((gate, node) => Number(gate !== Gate.Output && node % step === 0));
        const kept = keeps ? [{ kind: 'or', node: 0 }] : [];
        const problem = problemOf(circuit, { maxPoints, kept, canControl: every(2), canObserve: every(3) }, 64);
        const choice = choose(problem, settings);
        const sites = choice.points.map((point) => 2 * point.node + Number(controls(point)));
        expect(new Set(sites).size).toBe(sites.length);
        expect(sites.length).toBeLessThanOrEqual(maxPoints);
        expect(sites.filter((site) => !(site & 1 ? problem.canControl : problem.canObserve)[site >> 1])).toEqual([]);
        expect(choice.points.slice(0, kept.length)).toEqual(kept);
        if (settings.search === 'paper') return;
        const gain = misses(problem, { points: kept, seed: 1 }) - misses(problem, choice);
        expect(gain).toBeGreaterThanOrEqual(sites.length > kept.length ? 1 : 0);
      }),
      { numRuns: 10 },
    );
  });
});
