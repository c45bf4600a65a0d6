import { expect, test } from 'vitest';
import { Trials } from '../../../src/methods/test-points/search/trials.js';
import { driverCandidates } from '../../../src/methods/test-points/sharing/driver-candidates.js';
import { useFunctionalDrivers } from '../../../src/methods/test-points/sharing/functional-drivers.js';
import { shareObservers } from '../../../src/methods/test-points/sharing/shared-observers.js';
import { SINGLE_THREAD } from '../../../src/support/run-context.js';
import { circuitOf, problemOf } from './problems.js';

test("in the paper's Figure 4 the base method finds nothing, and the alternative selection takes C, not D", () => {
  const { circuit, B, C, D, site } = circuitOf('B C D', { site: 'Not B', g3: 'And site C', f: 'Or g3 D' }, 'g3 f');
  const { base, additional } = driverCandidates(circuit, site, [B, C, D], 8);
  expect(base).toEqual([]);
  expect(additional.map(({ node }) => node)).toEqual([C, C]);
});

test('the base method takes the nearest flip-flop at the opposite parity, but none of mixed parity or that reconverges', () => {
  const gates = {
    inverted: 'Not far',
    parity: 'Xor mixed other',
    site: 'And near inverted parity again',
    y: 'Or site again',
  };
  const made = circuitOf('far near mixed other again', gates, 'y');
  expect(driverCandidates(made.circuit, made.site, [...made.circuit.inputs], 8).base).toEqual([
    { node: made.near, inverted: true },
    { node: made.far, inverted: false },
  ]);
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
