import { generatorArea } from '../generator-area.mjs';
import { shuffle } from '../shuffle.mjs';

const count = (amount) => amount.toLocaleString('en-US');

const UNITS = {
  interconnect: ['phases', 'configurations'],
  markov: ['gateEquivalents', 'GE'],
  'transition-probability': ['phases', 'pairs'],
  'stored-permutations': ['storedBits', 'bits'],
  'stored-vectors': ['storedBits', 'bits'],
};
const claim = (method, patterns, cost) => `${count(patterns)} / ${count(cost)} ${UNITS[method][1]}`;

/** `settings` gets the rest of a row: what follows the circuit, the paper's patterns and its cost. */
const rowsOf = (method, source, settings, rows) =>
  rows.map(([circuit, patterns, cost, ...rest]) => {
    const { test, scan, generator, prepare, paperPatterns } = settings(patterns, cost, ...rest);
    const run = {
      test: { patterns, ...test },
      scan,
      prepare,
      testPoints: { method: 'none' },
      generator: { method, ...generator },
    };
    const paperSearch = paperPatterns && {
      ...run,
      test: { ...run.test, patterns: paperPatterns },
      generator: { ...run.generator, search: 'paper' },
    };
    const runs = { bistgen: run, "the paper's search": paperSearch };
    return { method, source, circuit, paper: claim(method, patterns, cost), runs };
  });

const interconnect = rowsOf(
  'interconnect',
  'Li 2003, Table V',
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
const markov = [
  ...rowsOf('markov', 'Basturkmen 2002', oneChain, [
    ['s9234', 37_100, 227],
    ['s13207', 27_000, 358.5],
    ['s15850', 37_300, 488],
    ['s38417', 76_600, 1080, 64],
    ['s38584', 47_000, 272],
  ]),
  ...rowsOf('markov', 'Basturkmen 2002, shuffled', () => ({ scan: { chains: 1 }, prepare: shuffle }), [
    ['s9234', 37_100, 227],
  ]),
];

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
const storedPermutations = rowsOf('stored-permutations', 'Gopalsamy 2023, resynthesised', unlimited, [
  ['s1423', 119, 1380],
  ['b04', 125, 1305],
  ['b04_opt', 125, 1305],
  ['s5378', 528, 4998],
  ['s35932', 23, 7602, 42],
  ['b14', 3213, 19_392],
  ['b14_opt', 3213, 19_392],
  ['s38417', 2318, 57_447],
]);

// The paper applies 4,000 random tests for each test of a compact stuck-at set, whose size it does not give.
const VECTOR_FIGURES = [
  ['b04', 176_000, 315],
  ['s1423', 104_000, 760],
  ['s5378', 400_000, 2895],
  ['s9234', 444_000, 37_328],
  ['s13207', 940_000, 19_899],
  ['s15850', 388_000, 62_325],
];
const exhaustive = { faults: 'gate-exhaustive', blocks: 'subcircuits' };
const storedVectors = [
  ...rowsOf(
    'stored-vectors',
    'Pomeranz 2021',
    (patterns) => ({ test: exhaustive, paperPatterns: patterns }),
    VECTOR_FIGURES,
  ),
  ...rowsOf(
    'stored-vectors',
    'Pomeranz 2021, restitched',
    () => ({ test: exhaustive, generator: { restitch: true } }),
    VECTOR_FIGURES.slice(0, 2),
  ),
].map((row) => ({ ...row, paper: `about ${row.paper}` }));

export default {
  title: 'Scan pattern sources',
  columns: ['bistgen', "the paper's search"],
  rows: [...interconnect, ...markov, ...transitionProbability, ...storedPermutations, ...storedVectors],
  inspect: generatorArea,
  figure({ report: { patterns, generator, faults }, area }, { method }) {
    return `${claim(method, patterns, generator[UNITS[method][0]])}, ${count(Math.round(area))} µm², ${faults.efficiency}%`;
  },
};
