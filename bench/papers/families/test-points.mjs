// Every row that the test-point papers give for a circuit in the public data. All run 32,000 patterns.

const PARTIAL = { scan: { style: 'partial' } };
const TIMED = { maxDelayIncrease: 0 };

/**
 * `figures` is a list such as `c2670 5 100`: circuit, points and the paper's figure, whose `measure` is efficiency or
 * coverage. The refined search stops at a paper's efficiency, to show how few points reach it; otherwise it has the budget.
 */
function rows(method, source, measure, figures, { plain = {}, both = {}, sections = {}, refined = true } = {}) {
  return figures.split(',').map((text) => {
    const [circuit, max, figure] = text.trim().split(' ');
    const testPoints = { method, max: Number(max), ...both };
    const test = measure === 'efficiency' ? { efficiency: Number(figure) } : {};
    const runs = {
      plain: { ...sections, testPoints: { ...testPoints, search: 'paper', ...plain } },
      refined: refined ? { ...sections, test, testPoints } : undefined,
    };
    return { method, source, circuit, paper: `${max}: ${figure}${measure === 'coverage' ? 'c' : ''}`, runs };
  });
}
const plainOnly = (plain) => ({ plain, refined: false });

const gradient = [
  ...rows(
    'gradient',
    'Geuzebroek 4.1',
    'efficiency',
    'c2670 5 100, c7552 10 99.66, s9234 19 98.51, s15850 34 98.82, s38417 46 99.43',
  ),
  ...rows('gradient', 'Cheng 1', 'coverage', 'c2670 10 98.3, c7552 20 98.0'),
  ...rows('gradient', 'Cheng 1, timed', 'coverage', 'c2670 10 98.3, c7552 20 98.1', { both: TIMED }),
  ...rows(
    'gradient',
    'Tsai 4',
    'coverage',
    'c2670 5 98.31, c7552 10 97.92, s9234 19 94.79, s15850 34 97.08, s38417 46 98.84',
    plainOnly(),
  ),
  ...rows(
    'gradient',
    'Cheng 2, partial',
    'coverage',
    's1423 10 97.0, s1423 20 98.5, s1423 25 99.0, s5378 20 97.2, s5378 30 98.1, s5378 35 98.3, s15850.1 10 96.2, s15850.1 30 98.0, s15850.1 40 98.8',
    { sections: PARTIAL, refined: false },
  ),
  ...rows(
    'gradient',
    'Cheng 2, partial, timed',
    'coverage',
    's1423 10 96.9, s1423 20 98.6, s1423 25 98.8, s5378 20 97.3, s5378 30 98.3, s5378 35 98.5, s15850.1 10 96.2, s15850.1 30 98.0, s15850.1 40 98.8',
    { sections: PARTIAL, both: TIMED, refined: false },
  ),
];

const hybrid = [
  ...rows('hybrid', 'Tsai 6', 'efficiency', 'c2670 5 100, c7552 10 99.98, s9234 18 99.88'),
  ...rows('hybrid', 'Tsai 6', 'efficiency', 's15850 31 99.16, s38417 48 99.79', { plain: { faultList: true } }),
  ...rows(
    'hybrid',
    'Tsai I',
    'coverage',
    'c2670 5 98.31, c7552 10 98.23, s9234 19 96.10, s15850 34 97.41, s38417 46 99.19',
  ),
  ...rows(
    'hybrid',
    'Tsai I, timed',
    'coverage',
    'c2670 5 98.31, c7552 10 98.23, s9234 22 96.13, s15850 48 97.14, s38417 48 99.18',
    { both: TIMED },
  ),
  ...rows(
    'hybrid',
    'Tsai 5, fault list',
    'coverage',
    'c2670 5 98.31, c7552 10 98.23, s9234 19 96.45, s15850 34 97.64, s38417 46 99.26',
    plainOnly({ faultList: true }),
  ),
  ...rows(
    'hybrid',
    'Tsai 7, shortlist',
    'coverage',
    's9234 19 96.10, s15850 34 97.41, s38417 46 99.19',
    plainOnly({ shortlist: 300 }),
  ),
  ...rows(
    'hybrid',
    'Tsai 8, shortlist, timed',
    'coverage',
    's9234 22 96.13, s15850 48 97.14, s38417 48 99.17',
    plainOnly({ shortlist: 300, ...TIMED }),
  ),
  ...rows(
    'hybrid',
    'Tsai IV, partial',
    'coverage',
    's1423 10 96.93, s1423 15 99.29, s5378 10 98.62, s5378 15 99.19, s9234.1 10 97.26, s9234.1 15 98.67, s9234.1 20 99.10, s15850.1 10 97.70, s15850.1 20 98.67, s15850.1 30 99.19',
    { sections: PARTIAL, refined: false },
  ),
  ...rows(
    'hybrid',
    'Tsai IV, partial',
    'coverage',
    's1423 25 99.72, s5378 20 99.39, s9234.1 25 99.53, s15850.1 40 99.32',
    { sections: PARTIAL },
  ),
  ...rows(
    'hybrid',
    'Tsai VI, partial, shortlist',
    'coverage',
    's1423 25 99.81, s5378 20 99.39, s9234.1 25 99.53, s15850.1 40 99.46',
    { sections: PARTIAL, ...plainOnly({ shortlist: 300 }) },
  ),
];

const OFF = { simple: 1, simultaneous: 1, absoluteReduction: 1, relativeReduction: 1 };
const accelerated = [
  ...rows('accelerated', 'Nakao 2, all', 'efficiency', 's38584 26 100.00'),
  ...Object.entries({
    none: {},
    simultaneous: { simultaneous: 0.1 },
    'simple 0.1': { simple: 0.1 },
    'simple 0': { simple: 0 },
    'reduction 0.08': { absoluteReduction: 0.08, relativeReduction: 0.95 },
    'reduction 0.05': { absoluteReduction: 0.05, relativeReduction: 0.9 },
  }).flatMap(([name, options]) =>
    rows('accelerated', `Nakao 2, ${name}`, 'efficiency', 's38584 26 100.00', plainOnly({ ...OFF, ...options })),
  ),
];

/** Circuit, control points, observation points, phases and efficiency. */
const multiPhase = [
  ['c2670', 1, 5, 2, 100],
  ['c7552', 18, 2, 2, 99.49],
  ['c7552', 18, 2, 6, 100],
  ['s9234', 8, 10, 2, 99.8],
  ['s9234', 8, 10, 3, 99.97],
  ['s15850', 15, 17, 2, 99.16],
  ['s15850', 15, 17, 4, 99.67],
  ['s38417', 18, 30, 2, 99.79],
  ['s38417', 18, 30, 3, 99.81],
].flatMap(([circuit, control, observe, phases, figure]) =>
  rows('multi-phase', `Tamarapalli 4, ${phases} phases`, 'efficiency', `${circuit} ${control + observe} ${figure}`, {
    both: { phases },
    plain: { observationShare: (observe + 0.5) / (control + observe) },
  }),
);

const npat = [
  ...rows(
    'npat',
    'Geuzebroek 4.4',
    'efficiency',
    'c2670 1 100, c7552 18 100, s9234.1 18 99.83, s13207.1 28 99.98, s15850.1 31 99.92, s38417 48 99.98',
  ),
  ...rows(
    'npat',
    'Geuzebroek 4.2, 1/Pd',
    'efficiency',
    'c2670 1 100, c7552 18 100, s9234.1 18 99.76, s13207.1 28 99.99, s15850.1 31 99.89, s38417 48 99.98',
    plainOnly({ cost: 'test-length' }),
  ),
  ...rows(
    'npat',
    'Geuzebroek 4.6, pruned',
    'efficiency',
    'c2670 1 100, c7552 18 100, s9234.1 18 99.77, s13207.1 28 99.98, s15850.1 31 99.94, s38417 48 99.98',
    plainOnly({ prune: true }),
  ),
];

function figure({ report: { testPoints, faults, scan, delay } }, { source, paper }) {
  const percent = (value) => (Math.floor(value * 100 + 1e-6) / 100).toFixed(2);
  return [
    `${testPoints.total}: ${percent(faults.efficiency)}`,
    paper.endsWith('c') && `${percent(faults.coverage)}c`,
    source.includes('partial') && `${scan.scanned}/${scan.scanned + scan.unscanned} scanned`,
    source.includes('timed') && `+${delay.withPoints - delay.before} gates`,
  ]
    .filter(Boolean)
    .join(', ');
}

export default {
  title: 'Test points',
  columns: ['plain', 'refined'],
  figure,
  rows: [...hybrid, ...gradient, ...accelerated, ...multiPhase, ...npat],
};
