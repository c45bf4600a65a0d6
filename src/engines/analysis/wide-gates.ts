/** Past this many inputs, working out each one's terms from all the others would take too long. */
export const WIDE_GATE = 64;

/**
 * For each factor: the product of all the others, and that product's derivative when each changes by its slope. It takes
 * time in proportion to their number, and divides by none, since any may be 0.
 */
export function productsOfOthers(
  factors: Float64Array,
  slopes?: Float64Array,
): { products: Float64Array; derivatives: Float64Array } {
  const [products, derivatives] = [new Float64Array(factors.length), new Float64Array(factors.length)];
  for (let at = 0, product = 1, derivative = 0; at < factors.length; at++) {
    products[at] = product;
    derivatives[at] = derivative;
    derivative = derivative * factors[at] + product * (slopes?.[at] ?? 0);
    product *= factors[at];
  }
  for (let at = factors.length - 1, product = 1, derivative = 0; at >= 0; at--) {
    derivatives[at] = derivatives[at] * product + products[at] * derivative;
    products[at] *= product;
    derivative = derivative * factors[at] + product * (slopes?.[at] ?? 0);
    product *= factors[at];
  }
  return { products, derivatives };
}
