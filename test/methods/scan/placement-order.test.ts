import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shortTour, splitByPlace } from '../../../src/methods/scan/placement-order.js';
import { distance, PointTree } from '../../../src/methods/scan/point-tree.js';
import { Random } from '../../../src/support/random.js';

const somePoints = fc.array(fc.record({ x: fc.nat(12), y: fc.nat(12) }), { maxLength: 60, size: 'max' });
const sorted = (numbers) => numbers.toSorted((one, other) => one - other);
const lengthOf = (points, tour) =>
  tour.slice(1).reduce((sum, index, at) => sum + distance(points[index], points[tour[at]]), 0);

test('the tree finds the nearest points that are left', () => {
  fc.assert(
    fc.property(somePoints, (points) => {
      const tree = new PointTree(points);
      for (const [index, point] of points.entries()) {
        const lengths = sorted(points.slice(index + 1).map((other) => distance(point, other)));
        expect(tree.nearest(index, 3).map((other) => distance(point, points[other]))).toEqual(lengths.slice(0, 3));
        tree.remove(index);
      }
    }),
  );
});

test('a tour visits each point once, even if some coincide', () => {
  fc.assert(
    fc.property(somePoints, (points) => {
      expect(sorted(shortTour(points))).toEqual([...points.keys()]);
    }),
    { numRuns: 500 },
  );
});

test('points on a line are taken from end to end', () => {
  const points = [5, 1, 9, 3, 7, 0].map((x) => ({ x, y: -2 * x }));
  expect(lengthOf(points, shortTour(points))).toBe(27);
});

test('a tour of scattered points is close to the shortest, and always the same', () => {
  const random = new Random(1);
  const points = Array.from({ length: 5000 }, () => ({ x: random.below(1e6) / 1e6, y: random.below(1e6) / 1e6 }));
  const tour = shortTour(points);
  // The shortest rectilinear tour of a unit square tends to about 0.89 sqrt(n); nearest neighbour gives about 1.1.
  expect(lengthOf(points, tour) / Math.sqrt(points.length)).toBeLessThan(0.98);
  expect(shortTour(points)).toEqual(tour);
});

test('a split is balanced and loses no point', () => {
  fc.assert(
    fc.property(somePoints, fc.integer({ min: 1, max: 9 }), (points, count) => {
      const groups = splitByPlace(points, count);
      const sizes = groups.map(({ length }) => length);
      expect(groups).toHaveLength(count);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
      expect(sorted(groups.flat())).toEqual([...points.keys()]);
    }),
  );
});

test('a split keeps clusters together', () => {
  const points = Array.from({ length: 40 }, (_, index) => ({ x: 100 * (index & 1) + index, y: 100 * (index & 2) }));
  expect(splitByPlace(points, 4).map((group) => new Set(group.map((index) => index % 4)).size)).toEqual([1, 1, 1, 1]);
});
