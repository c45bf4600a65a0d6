// Parts of the description format that this version lacks. They are refused by name, not as misspellings.

export const UNSUPPORTED_KEYS: ReadonlySet<string> = new Set(['synthesis']);

export const UNSUPPORTED_VALUES: ReadonlyMap<string, readonly unknown[]> = new Map([
  ['test.apply', ['per-clock']],
  ['scan.style', ['through-logic']],
  ['testPoints.method', ['auto', 'compact-atpg', 'conflict', 'scan-path']],
  ['generator.source', ['glfsr', 'cellular']],
  [
    'generator.method',
    [
      'auto',
      'weighted',
      'reseeding',
      'bit-fixing',
      'cube-mapping',
      'modification-bits',
      'interconnect',
      'markov',
      'transition-probability',
      'stored-permutations',
      'stored-vectors',
    ],
  ],
  ['controller.access', ['jtag']],
]);
