/** Values of the published interface that this version does not have yet. */
export const UNSUPPORTED_VALUES: ReadonlyMap<string, readonly unknown[]> = new Map([
  ['testPoints.method', ['auto']],
  ['generator.method', ['auto']],
]);
