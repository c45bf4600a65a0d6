import { generatorArea } from '../generator-area.mjs';

const count = (amount) => amount.toLocaleString('en-US');

const UNITS = {
  'bit-fixing': ['gateEquivalents', 'GE'],
  'cube-mapping': ['twoInputGates', 'gates'],
  'modification-bits': ['storedBits', 'bits'],
  reseeding: ['storedBits', 'bits'],
};

/** `paperSearch` names the search that the paper itself describes, where the default is another. */
function row(method, source, circuit, paper, { test, generator, scan }, paperSearch) {
  const run = (more) => ({ test, scan, testPoints: { method: 'none' }, generator: { method, ...generator, ...more } });
  const runs = { bistgen: run(), "the paper's search": paperSearch && run({ search: paperSearch }) };
  return { method, source, circuit, paper, runs };
}

const claim = (method, patterns, cost) => `${count(patterns)} / ${count(cost)} ${UNITS[method][1]}`;
const perClock = (patterns, generator) => ({ test: { patterns, apply: 'per-clock' }, generator });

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
  row('bit-fixing', 'Touba 1995', circuit, claim('bit-fixing', patterns, cost), perClock(patterns), 'rectangles'),
);

const cubeMapping = [
  ['c880', 640, 21],
  ['c1355', 1760, 0],
  ['c1908', 4700, 8],
  ['c2670', 6128, 119],
  ['c3540', 4828, 4, 3],
  ['s641', 7700, 6],
  ['s713', 4800, 4],
  ['s1196', 10_000, 36, 2, ', 7 missed'],
  ['c7552', 8000, 297, 1, ', 65 missed'],
].map(([circuit, patterns, cost, fieldBits = 1, note = '']) => {
  const settings = perClock(patterns, { source: 'glfsr', fieldBits });
  return row(
    'cube-mapping',
    'Chatterjee 2003',
    circuit,
    claim('cube-mapping', patterns, cost) + note,
    settings,
    'matching',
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
  return row('modification-bits', 'Novak 2000', circuit, claim('modification-bits', patterns, cost), settings, 'paper');
});

const afterRandom = { test: { patterns: 20_000 }, generator: { randomPatterns: 10_000 } };
const reseeding = [
  ['s5378', 502],
  ['s9234', 5013],
  ['s13207', 3008],
  ['s15850', 5204],
  ['s38417', 24_513],
  ['s38584', 2942],
].map(([circuit, bits]) =>
  row('reseeding', 'Li 2003, Table VII', circuit, `10,000 and seeds / ${count(bits)} bits`, afterRandom),
);

const IN_RUNS = 'Li 2003, VII, runs';
// Two-dimensional compression, and then the folding counter.
const reseedingInRuns = [
  ['s5378', 196, 132],
  ['s9234', 3800, 2310],
  ['s13207', 1044, 247],
  ['s15850', 3360, 2403],
  ['s38417', 11_214, 6802],
  ['s38584', 2891, 660],
].map(([circuit, bits, folding]) =>
  row('reseeding', IN_RUNS, circuit, `${count(bits)} bits; folding ${count(folding)}`, {
    test: { patterns: 32_000 },
  }),
);

const large = [
  row('reseeding', 'per-scan', 'nangate45_aes', 'none', afterRandom),
  row('reseeding', 'per-scan, 1,000 random', 'nangate45_aes', 'none', { generator: { randomPatterns: 1000 } }),
  row('bit-fixing', 'per-scan', 's38417', 'none', {}),
  row('bit-fixing', 'per-scan', 'nangate45_aes', 'none', {}),
];

export default {
  title: 'Generators',
  columns: ['bistgen', "the paper's search"],
  rows: [...bitFixing, ...cubeMapping, ...modificationBits, ...reseeding, ...reseedingInRuns, ...large],

  inspect: generatorArea,

  figure({ report: { patterns, generator, faults }, area }, { method, source }) {
    const cost = claim(method, patterns, generator[UNITS[method][0]]);
    const register = source === IN_RUNS ? `, ${generator.width} stages` : '';
    return `${cost}${register}, ${count(Math.round(area))} µm², ${faults.efficiency}%`;
  },
};
