import { expect, test } from 'vitest';
import { Trials } from '../../../src/methods/test-points/search/trials.js';
import { driverCandidates } from '../../../src/methods/test-points/sharing/driver-candidates.js';
import { useFunctionalDrivers } from '../../../src/methods/test-points/sharing/functional-drivers.js';
import { shareObservers } from '../../../src/methods/test-points/sharing/shared-observers.js';
import { SINGLE_THREAD } from '../../../src/support/run-context.js';
import { circuitOf, problemOf } from './problems.js';

test("in the paper's Figure 4 the base method finds nothing, and the alternative selection takes C, not D", () => {
  const { circuit, B, C, D, site } = circuitOf('B C D', { site: 'Not B', g3: 'And site C', f: 'Or g3 D' }, 'g3 f');
  const { base, additional } = driverCandidates(circuit, { node: site, kind: 'or' }, [B, C, D], 8);
  expect(base).toEqual([]);
  expect(additional.map(({ node }) => node)).toEqual([C, C]);
});

test('the base method takes the nearest flip-flop at the opposite parity, but none of mixed parity or that blocks the way out', () => {
  const gates = {
    inverted: 'Not far',
    parity: 'Xor mixed other',
    site: 'And near inverted parity again',
    y: 'Or site again',
  };
  const made = circuitOf('far near mixed other again', gates, 'y');
  expect(driverCandidates(made.circuit, { node: made.site, kind: 'or' }, [...made.circuit.inputs], 8).base).toEqual([
    { node: made.near, inverted: true },
    { node: made.far, inverted: false },
  ]);
});

test('reconvergence is legal where the value that makes the point transparent lets its faults pass', () => {
  const { circuit, site, q, r } = circuitOf('q r', { site: 'And q r', y: 'And site q' }, 'y');
  const driversOf = (kind) => driverCandidates(circuit, { node: site, kind }, [q, r], 8).base.map(({ node }) => node);
  expect([driversOf('or'), driversOf('and')]).toEqual([[q, r], [r]]);
});

test("the paper's base method takes a driver by its two rules, though that costs a fault its test", () => {
  const { circuit, site, q, r } = circuitOf('q r', { site: 'And q r', y: 'Buf site', z: 'Xor q r' }, 'y z');
  const choice = { points: [{ kind: 'or', node: site }], seed: 1 };
  const driverIf = (trustsRules) =>
    useFunctionalDrivers(
      new Trials(problemOf(circuit, { drivers: [q, r] })),
      choice,
      0,
      'base',
      SINGLE_THREAD,
      trustsRules,
    ).points[0].driver;
  expect([driverIf(true), driverIf(false)]).toEqual([{ node: q, inverted: true }, undefined]);
});

test('a driver that would leave a fault without a test is not taken', () => {
  // In the other polarity, `b` forces the point just when it lets `a` through.
  const { circuit, a, b } = circuitOf('a b', { y: 'And a b' }, 'y');
  const choice = { points: [{ kind: 'or', node: a }], seed: 1 };
  const driverWith = (points) =>
    useFunctionalDrivers(
      new Trials(problemOf(circuit, { drivers: [b] })),
      { ...choice, points },
      0,
      'alternative',
      SINGLE_THREAD,
    ).points[0].driver;
  expect(driverWith(choice.points)).toEqual({ node: b, inverted: true });
  expect(driverWith([{ kind: 'and', node: a }])).toEqual({ node: b, inverted: false });
});

test('observation points whose faults would cancel keep cells of their own', () => {
  const gates = { n: 'And a b', left: 'Buf n', right: 'Not n', apart: 'And c d', y: 'And left right apart' };
  const made = circuitOf('a b c d', gates, 'y');
  const points = [made.left, made.right, made.apart].map((node) => ({ kind: 'observe', node }));
  const shared = shareObservers(new Trials(problemOf(made.circuit)), { points, seed: 1 }, 0, 3);
  expect(shared.points.map(({ sharesWith }) => sharesWith)).toEqual([undefined, undefined, made.left]);
});
