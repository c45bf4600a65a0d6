import fc from 'fast-check';
import { expect, test } from 'vitest';
import { add, Field, X } from '../../../../src/methods/generators/registers/field.js';
import { logarithmIn } from '../../../../src/methods/generators/registers/logarithm.js';
import { primitiveField } from '../../../../src/methods/generators/registers/primitive.js';
import { isPrimitivePolynomial, sumOfUnits } from '../../../../src/methods/generators/sources/polynomial.js';
import { Random } from '../../../../src/support/random.js';
import { stepper } from './plain-hardware.js';

const fields = [32, 40, 48].map((width) => primitiveField(width, new Random(1)));

test.each(fields)('arithmetic of $width bits agrees with big integers', (field) => {
  const element = fc.bigInt(0n, BigInt(field.period));
  const step = stepper(field);
  fc.assert(
    fc.property(element, element, (a, b) => {
      const product = [...b.toString(2)].reduce((sum, bit) => step(sum) ^ (a * BigInt(bit)), 0n);
      expect(field.multiply(Number(a), Number(b))).toBe(Number(product));
      expect(add(Number(a), Number(b))).toBe(Number(a ^ b));
    }),
  );
});

test.each(fields)('the logarithm undoes a power at $width bits', (field) => {
  const logarithm = logarithmIn(field);
  fc.assert(
    fc.property(fc.bigInt(0n, BigInt(field.period - 1)).map(Number), (n) => logarithm(field.power(X, n)) === n),
  );
  expect(() => logarithm(0)).toThrow(RangeError);
});

test('the order test tells primitive polynomials from irreducible and reducible ones', () => {
  expect(isPrimitivePolynomial(sumOfUnits([32, 22, 2, 1, 0]))).toBe(true);
  expect(isPrimitivePolynomial(sumOfUnits([32, 16, 0]))).toBe(false);
  const irreducible = new Field([32, 7, 3, 2, 0]);
  expect(irreducible.power(X, irreducible.period)).toBe(1);
  expect(isPrimitivePolynomial(sumOfUnits(irreducible.polynomial))).toBe(false);
});
