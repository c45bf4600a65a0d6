import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bitAt, Pieces } from '../../../src/methods/generators/stored-vectors/pieces.js';
import { VectorPool } from '../../../src/methods/generators/stored-vectors/pool.js';
import { indices } from '../../../src/support/collections.js';
import { Random } from '../../../src/support/random.js';

const LENGTH = 70;
const anyPiece = fc
  .uniqueArray(fc.nat(2 * LENGTH - 1), { selector: (bit) => bit >> 1, minLength: 1, maxLength: 4 })
  .map((bits) => bits.sort((a, b) => a - b));
const anyVector = fc.int32Array({ minLength: 3, maxLength: 3 });
const holds = (vector, bits) => bits.every((bit) => bitAt(vector, bit >> 1) === (bit & 1));

test('packed pieces agree with their bits, across words', () => {
  fc.assert(
    fc.property(fc.uniqueArray(anyPiece, { selector: String, minLength: 1 }), anyVector, (all, vector) => {
      const pieces = new Pieces(LENGTH);
      const numbers = Int32Array.from(all, (bits) => pieces.numberOf(bits));
      const held = (some) => all.filter((bits) => holds(some, bits)).length;
      expect([...numbers].map((piece) => pieces.holds(vector, piece))).toEqual(all.map((bits) => holds(vector, bits)));
      const flipped = (depth) => vector.map((word, at) => (at === depth >> 5 ? word ^ (1 << depth) : word));
      expect([...pieces.rises(vector, numbers, new Float64Array(all.length).fill(1))]).toEqual(
        indices(LENGTH).map((depth) => held(flipped(depth)) - held(vector)),
      );
      const taken = new Set();
      for (const bits of all) if (!bits.some((bit) => taken.has(bit ^ 1))) for (const bit of bits) taken.add(bit);
      expect(holds(pieces.merged(numbers, vector), [...taken])).toBe(true);
    }),
  );
});

test('a long test does not hide that no vector holds a cube', () => {
  const cells = indices(8).map((depth) => ({ chain: 0, depth }));
  const pool = new VectorPool(cells, 8, 1_000_000, new Random(1));
  for (const value of indices(256)) pool.aimAt(value, [indices(8).map((input) => 2 * input + ((value >> input) & 1))]);
  pool.resize(256);
  for (let pass = 0; pass < 2; pass++) pool.reshape();
  expect(new Set(pool.vectors.map(String)).size).toBe(256);
});
