// Parts of the description format that this version lacks. They are refused by name, not as misspellings.

export const UNSUPPORTED_KEYS: ReadonlySet<string> = new Set(['synthesis']);

export const UNSUPPORTED_VALUES: ReadonlyMap<string, readonly unknown[]> = new Map([
  ['testPoints.method', ['auto']],
  ['generator.method', ['auto']],
]);
