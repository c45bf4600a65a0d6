import { describe, figures, generatorRow } from '../generator-figures.mjs';
import { RESYNTHESISED, withCauses } from '../rows.mjs';

/** `settings` gets the rest of a row: the paper's patterns, its cost, and what follows. */
const rowsOf = (method, paper, settings, rows, source = paper) =>
  rows.map(([circuit, patterns, cost, ...rest]) => {
    const { test, paperPatterns, ...sections } = settings(patterns, cost, ...rest);
    const paperSearch = paperPatterns && { test: { patterns: paperPatterns }, generator: { search: 'paper' } };
    const own = { test: { patterns, ...test }, ...sections };
    return generatorRow(method, paper, source, circuit, { patterns, cost }, own, paperSearch);
  });

const interconnect = rowsOf(
  'interconnect',
  'Li 2003',
  () => ({ scan: { chains: 32 }, generator: { randomPatterns: 10_000 } }),
  [
    ['s5378', 13_269, 5],
    ['s9234', 44_341, 34],
    ['s13207', 64_776, 5],
    ['s15850', 36_968, 22],
    ['s38417', 113_653, 120],
    ['s38584', 31_282, 10],
  ],
);

const oneChain = (patterns, _cost, virtualChain) => ({
  scan: { chains: 1 },
  generator: { virtualChain },
  paperPatterns: patterns,
});
const markov = rowsOf('markov', 'Basturkmen 2002', oneChain, [
  ['s9234', 37_100, 227],
  ['s13207', 27_000, 358.5],
  ['s15850', 37_300, 488],
  ['s38417', 76_600, 1080, 64],
  ['s38584', 47_000, 272],
]);

const transitionProbability = rowsOf(
  'transition-probability',
  'Pomeranz 2004',
  (patterns, pairs) => ({ scan: { chains: 1 }, generator: { testsEach: patterns / pairs } }),
  [
    ['s5378', 40_960, 10],
    ['s9234', 655_360, 10],
    ['s13207', 65_536, 8],
    ['s15850', 1_114_112, 17],
    ['s38584', 524_288, 16],
  ],
);

// The paper's search heeds no limit on the patterns.
const unlimited = (_patterns, _cost, chains) => ({ scan: { chains }, paperPatterns: 100_000 });
const storedPermutations = rowsOf('stored-permutations', 'Gopalsamy 2023', unlimited, [
  ['s1423', 119, 1380],
  ['b04', 125, 1305],
  ['b04_opt', 125, 1305],
  ['s5378', 528, 4998],
  ['s35932', 23, 7602, 42],
  ['b14', 3213, 19_392],
  ['b14_opt', 3213, 19_392],
  ['s38417', 2318, 57_447],
]).map((row) => ({ ...row, netlist: RESYNTHESISED }));

// The paper applies 4,000 random tests for each test of a compact stuck-at set, whose size it does not give.
const VECTOR_FIGURES = [
  ['b04', 176_000, 315],
  ['s1423', 104_000, 760],
  ['s5378', 400_000, 2895],
  ['s9234', 444_000, 37_328],
  ['s13207', 940_000, 19_899],
  ['s15850', 388_000, 62_325],
];
const test = { faults: 'gate-exhaustive', blocks: 'subcircuits' };
const storedVectors = [
  ...rowsOf('stored-vectors', 'Pomeranz 2021', (patterns) => ({ test, paperPatterns: patterns }), VECTOR_FIGURES),
  // The paper keeps the chains as they are, so these rows are not set against it.
  ...rowsOf(
    'stored-vectors',
    undefined,
    () => ({ test, generator: { restitch: true } }),
    VECTOR_FIGURES.slice(0, 2),
    'restitched',
  ).map((row) => ({ ...row, claim: undefined, goal: undefined })),
];

const MORE_TESTS = "The public netlists need more tests: the paper's b14 has 284 ATPG tests, and `b14_opt` has 615.";
const VECTOR_CAUSES = {
  s13207:
    'In netlist order the inputs of our subcircuits stand together in one chain, and the pool needs a vector for each of their combinations. The copy, whose chains are scattered, needs a small part of the bits.',
};
const SCATTERED =
  'The source ties each bit to its neighbours in the chain, and the copy scatters the cells that a fault needs. The search goes on for as long as faults are left.';

export default {
  figures,
  describe,
  rows: [
    ...interconnect,
    ...withCauses([...markov, ...transitionProbability], { all: SCATTERED }),
    ...withCauses(storedPermutations, { b14: MORE_TESTS, b14_opt: MORE_TESTS }),
    ...withCauses(storedVectors, VECTOR_CAUSES),
  ],
};
