import { describe, figures, generatorRow } from '../generator-figures.mjs';
import { withCauses } from '../rows.mjs';

const perClock = (patterns, generator) => ({ test: { patterns, apply: 'per-clock' }, generator });
const searching = (search) => ({ generator: { search } });

const bitFixing = [
  ['c2670', 1000, 218],
  ['c2670', 5000, 121],
  ['c7552', 10_000, 186],
  ['c7552', 50_000, 139],
  ['s420', 1000, 28],
  ['s641', 500, 22],
  ['s641', 10_000, 12],
  ['s838', 10_000, 37],
  ['c880', 1000, 27],
  ['c1355', 3000, 11],
  ['c1908', 4000, 12],
  ['c3540', 4500, 13],
].map(([circuit, patterns, cost]) =>
  generatorRow(
    'bit-fixing',
    'Touba 1995',
    'Touba 1995',
    circuit,
    { patterns, cost },
    perClock(patterns),
    searching('rectangles'),
  ),
);

const cubeMapping = [
  ['c880', 640, 21],
  ['c1355', 1760, 0],
  ['c1908', 4700, 8],
  ['c2670', 6128, 119],
  ['c3540', 4828, 4, 3],
  ['s641', 7700, 6],
  ['s713', 4800, 4],
  ['s1196', 10_000, 36, 2, 7],
  ['c7552', 8000, 297, 1, 65],
].map(([circuit, patterns, cost, fieldBits = 1, missed = 0]) => {
  const [paper, settings] = ['Chatterjee 2003', perClock(patterns, { source: 'glfsr', fieldBits })];
  return generatorRow(
    'cube-mapping',
    paper,
    paper,
    circuit,
    { patterns, cost, missed },
    settings,
    searching('matching'),
  );
});

// The sequential circuits get chains no longer than the paper's scan segment, and an automaton of the given width.
const modificationBits = [
  ['c880', 6809, 0],
  ['c1908', 7272, 23],
  ['c2670', 9988, 2496],
  ['c3540', 9285, 15],
  ['c7552', 9104, 4552],
  ['s641', 6700, 67, 19, 35],
  ['s1196', 8721, 57, 18, 32],
].map(([circuit, patterns, cost, maxLength, width]) => {
  const generator = { source: 'cellular', width };
  const settings = maxLength ? { test: { patterns }, scan: { maxLength }, generator } : perClock(patterns, generator);
  return generatorRow(
    'modification-bits',
    'Novak 2000',
    'Novak 2000',
    circuit,
    { patterns, cost },
    settings,
    searching('paper'),
  );
});

const afterRandom = { test: { patterns: 20_000 }, generator: { randomPatterns: 10_000 } };
const inRuns = { test: { patterns: 32_000 } };
const quoted = (column, settings, bits) =>
  Object.entries(bits).map(([circuit, cost]) =>
    generatorRow('reseeding', 'Li 2003, quoted', `Li VII, ${column}`, circuit, { cost }, settings),
  );
const reseeding = [
  ...quoted('partial reseeding', afterRandom, {
    s5378: 502,
    s9234: 5013,
    s13207: 3008,
    s15850: 5204,
    s38417: 24_513,
    s38584: 2942,
  }),
  ...quoted('two-dimensional', inRuns, {
    s5378: 196,
    s9234: 3800,
    s13207: 1044,
    s15850: 3360,
    s38417: 11_214,
    s38584: 2891,
  }),
  ...withCauses(
    quoted('folding counter', inRuns, {
      s5378: 132,
      s9234: 2310,
      s13207: 247,
      s15850: 2403,
      s38417: 6802,
      s38584: 660,
    }),
    {
      all: 'The patterns of a run are unrelated, so cubes that differ in a few bits each pay for all their care bits.',
    },
  ),
];

const large = [
  ['reseeding', 'per-scan', 'nangate45_aes', afterRandom],
  ['reseeding', 'per-scan, 1,000 random', 'nangate45_aes', { generator: { randomPatterns: 1000 } }],
  ['bit-fixing', 'per-scan', 's38417', {}],
  ['bit-fixing', 'per-scan', 'nangate45_aes', {}],
].map(([method, source, circuit, settings]) => generatorRow(method, undefined, source, circuit, undefined, settings));

export default { figures, describe, rows: [...bitFixing, ...cubeMapping, ...modificationBits, ...reseeding, ...large] };
