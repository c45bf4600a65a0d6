// Every row that the test-point papers give for a circuit in the public data. All run 32,000 patterns.
import { FEWER_FLIP_FLOPS, RESYNTHESISED, withCauses } from '../rows.mjs';

const TIMED = { maxDelayIncrease: 0 };
/** The papers list fewer flip-flops for these than the public netlists have. */
const SHRUNK = ['s9234.1', 's15850.1'];
const floored = (value, decimals) => Math.floor(value * 10 ** decimals + 1e-6) / 10 ** decimals;

/**
 * `figures` is a list such as `c2670 5 100.00`: circuit, points and the paper's figure, whose `measure` is efficiency or
 * coverage. The default search stops at a paper's efficiency, to show how few points reach it; otherwise it has the budget.
 * `plain` has the keys of the paper's search, and `both` those of either.
 */
function rows(method, paper, source, measure, figures, { plain = {}, both = {}, isPartial, targets = {} } = {}) {
  return figures.split(',').map((text) => {
    const [circuit, count, figure] = text.trim().split(' ');
    const max = Number(count);
    const testPoints = { method, max, ...both };
    const scan = isPartial ? { style: 'partial' } : undefined;
    const test = measure === 'efficiency' ? { efficiency: targets[circuit] ?? Number(figure) } : undefined;
    const isTimed = 'maxDelayIncrease' in both;
    return {
      ...{ method, paper, source, circuit, claim: `${max}: ${figure}${measure === 'coverage' ? 'c' : ''}` },
      netlist:
        measure === 'coverage' ? (isPartial && SHRUNK.includes(circuit) ? FEWER_FLIP_FLOPS : RESYNTHESISED) : undefined,
      runs: [{ circuit, settings: { scan, test, testPoints } }],
      paperRuns: [{ circuit, settings: { scan, testPoints: { ...testPoints, search: 'paper', ...plain } } }],
      goal: [max, -Number(figure), 0],
      costs: ([ours]) => [
        ours.points,
        -floored(ours[measure], figure.split('.')[1].length),
        isTimed ? ours.addedDelay : 0,
      ],
      describe([ours]) {
        const percent = (value) => floored(value, 2).toFixed(2);
        return [
          `${ours.points}: ${measure === 'coverage' ? `${percent(ours.coverage)}c, ` : ''}${percent(ours.efficiency)}`,
          ...(isPartial ? [`${ours.scanned}/${ours.flipFlops} scanned`] : []),
          ...(isTimed ? [`+${ours.addedDelay} gates`] : []),
        ].join(', ');
      },
    };
  });
}

const cheng = (table, ...rest) => rows('gradient', 'Cheng 1995', table, ...rest);
const gradient = [
  ...cheng('Cheng 1', 'coverage', 'c2670 10 98.3, c7552 20 98.0'),
  ...cheng('Cheng 1, timed', 'coverage', 'c2670 10 98.3, c7552 20 98.1', { both: TIMED }),
  ...cheng(
    'Cheng 2, partial',
    'coverage',
    's1423 10 97.0, s1423 20 98.5, s1423 25 99.0, s5378 20 97.2, s5378 30 98.1, s5378 35 98.3, s15850.1 10 96.2, s15850.1 30 98.0, s15850.1 40 98.8',
    { isPartial: true },
  ),
  ...cheng(
    'Cheng 2, partial, timed',
    'coverage',
    's1423 10 96.9, s1423 20 98.6, s1423 25 98.8, s5378 20 97.3, s5378 30 98.3, s5378 35 98.5, s15850.1 10 96.2, s15850.1 30 98.0, s15850.1 40 98.8',
    { isPartial: true, both: TIMED },
  ),
  ...cheng('Tsai 4', 'coverage', 'c2670 5 98.31, c7552 10 97.92, s9234 19 94.79, s15850 34 97.08, s38417 46 98.84'),
  ...cheng(
    'Geuzebroek 4.1',
    'efficiency',
    'c2670 5 100.00, c7552 10 99.66, s9234 19 98.51, s15850 34 98.82, s38417 46 99.43',
  ),
];

const tsai = (table, ...rest) => rows('hybrid', /Tsai \d/.test(table) ? 'Tsai 1997' : 'Tsai 1998', table, ...rest);
const [FAULT_LIST, SHORTLIST] = [{ faultList: true }, { shortlist: 300 }];
const hybrid = [
  ...[
    ...tsai('Tsai 6', 'efficiency', 'c2670 5 100.00, c7552 10 99.98, s9234 18 99.88'),
    ...tsai('Tsai 6', 'efficiency', 's15850 31 99.16, s38417 48 99.79', { plain: FAULT_LIST }),
  ].map((row) => ({ ...row, netlist: RESYNTHESISED })),
  ...tsai('Tsai I', 'coverage', 'c2670 5 98.31, c7552 10 98.23, s9234 19 96.10, s15850 34 97.41, s38417 46 99.19'),
  ...tsai(
    'Tsai I, timed',
    'coverage',
    'c2670 5 98.31, c7552 10 98.23, s9234 22 96.13, s15850 48 97.14, s38417 48 99.18',
    { both: TIMED },
  ),
  ...tsai(
    'Tsai 5, fault list',
    'coverage',
    'c2670 5 98.31, c7552 10 98.23, s9234 19 96.45, s15850 34 97.64, s38417 46 99.26',
    { plain: FAULT_LIST },
  ),
  ...tsai('Tsai 7, shortlist', 'coverage', 's9234 19 96.10, s15850 34 97.41, s38417 46 99.19', { plain: SHORTLIST }),
  ...tsai('Tsai 8, shortlist, timed', 'coverage', 's9234 22 96.13, s15850 48 97.14, s38417 48 99.17', {
    plain: SHORTLIST,
    both: TIMED,
  }),
  ...tsai(
    'Tsai IV, partial',
    'coverage',
    's1423 10 96.93, s1423 15 99.29, s1423 25 99.72, s5378 10 98.62, s5378 15 99.19, s5378 20 99.39, s9234.1 10 97.26, s9234.1 15 98.67, s9234.1 20 99.10, s9234.1 25 99.53, s15850.1 10 97.70, s15850.1 20 98.67, s15850.1 30 99.19, s15850.1 40 99.32',
    { isPartial: true },
  ),
  ...tsai(
    'Tsai VI, partial, shortlist',
    'coverage',
    's1423 25 99.81, s5378 20 99.39, s9234.1 25 99.53, s15850.1 40 99.46',
    { isPartial: true, plain: SHORTLIST },
  ),
];

const OFF = { simple: 1, simultaneous: 1, absoluteReduction: 1, relativeReduction: 1 };
const accelerated = Object.entries({
  all: {},
  none: OFF,
  simultaneous: { ...OFF, simultaneous: 0.1 },
  'simple 0.1': { ...OFF, simple: 0.1 },
  'simple 0': { ...OFF, simple: 0 },
  'reduction 0.08': { ...OFF, absoluteReduction: 0.08, relativeReduction: 0.95 },
  'reduction 0.05': { ...OFF, absoluteReduction: 0.05, relativeReduction: 0.9 },
}).flatMap(([name, plain]) =>
  rows('accelerated', 'Nakao 1998', `Nakao 2, ${name}`, 'efficiency', 's38584 26 100.00', { plain }),
);

/** Circuit, control points, observation points, phases, and the efficiency of the best of the paper's ten seeds. */
const multiPhase = [
  ['c2670', 1, 5, 2, '100.00'],
  ['c7552', 18, 2, 2, '99.60'],
  ['c7552', 18, 2, 6, '100.00'],
  ['s9234', 8, 10, 2, '99.85'],
  ['s9234', 8, 10, 3, '100.00'],
  ['s15850', 15, 17, 2, '99.21'],
  ['s15850', 15, 17, 4, '99.71'],
  ['s38417', 18, 30, 2, '99.82'],
  ['s38417', 18, 30, 3, '99.85'],
].flatMap(([circuit, control, observe, phases, figure]) =>
  rows(
    'multi-phase',
    'Tamarapalli 1996',
    `Tamarapalli 4, ${phases} phases`,
    'efficiency',
    `${circuit} ${control + observe} ${figure}`,
    {
      both: { phases },
      plain: { observationShare: (observe + 0.5) / (control + observe) },
    },
  ),
);

/** The default search is the same for the three tables, and aims at the best of their figures. */
const targets = { 's9234.1': 99.83, 's13207.1': 99.99, 's15850.1': 99.94 };
const geuzebroek = (table, figures, plain) =>
  rows('npat', 'Geuzebroek 2003', table, 'efficiency', figures, { plain, targets });
const npat = [
  ...geuzebroek(
    'Geuzebroek 4.4',
    'c2670 1 100.00, c7552 18 100.00, s9234.1 18 99.83, s13207.1 28 99.98, s15850.1 31 99.92, s38417 48 99.98',
  ),
  ...geuzebroek(
    'Geuzebroek 4.2, 1/Pd',
    'c2670 1 100.00, c7552 18 100.00, s9234.1 18 99.76, s13207.1 28 99.99, s15850.1 31 99.89, s38417 48 99.98',
    { cost: 'test-length' },
  ),
  ...geuzebroek(
    'Geuzebroek 4.6, pruned',
    'c2670 1 100.00, c7552 18 100.00, s9234.1 18 99.77, s13207.1 28 99.98, s15850.1 31 99.94, s38417 48 99.98',
    { prune: true },
  ),
];

// The thesis's three-state designs are private. This one reads a memory of latches over buses.
const onBuses = (testPoints) => [{ circuit: 'sky130hd_latch_mem', settings: { testPoints } }];
const threeState = [{ method: 'none' }, { method: 'npat', max: 22 }].map((testPoints) => ({
  ...{ method: testPoints.method, source: 'three-state buses', circuit: 'sky130hd_latch_mem' },
  runs: onBuses(testPoints),
  paperRuns: testPoints.max && onBuses({ ...testPoints, search: 'paper' }),
  costs: ([ours]) => [ours.points, -ours.efficiency],
  describe: ([ours]) => `${ours.points}: ${floored(ours.efficiency, 2).toFixed(2)}`,
}));

const REDUNDANT =
  'Even after ABC our netlist keeps redundant faults, which count against coverage: 0.2% on s1423, 0.4% on s5378 and 1% on s9234.1. Our efficiency there is above the coverage of the paper.';
const CAUSES = {
  s1423: REDUNDANT,
  s5378: REDUNDANT,
  's9234.1': REDUNDANT,
  's15850.1':
    "The paper's netlist is another circuit. It has 394 flip-flops, of which 23 cut every cycle; ours after ABC has 436, and needs 85.",
};

export default {
  figures: ({ report: { testPoints, faults, scan, delay } }) => ({
    ...{ points: testPoints.total, efficiency: faults.efficiency, coverage: faults.coverage },
    ...{ scanned: scan.scanned, flipFlops: scan.scanned + scan.unscanned, addedDelay: delay.withPoints - delay.before },
  }),
  rows: [...withCauses([...hybrid, ...gradient], CAUSES), ...accelerated, ...multiPhase, ...npat, ...threeState],
};
