const row = (method, source, circuit, paper, faults, testPoints) => ({
  method,
  source,
  circuit,
  paper,
  runs: { bistgen: { test: { patterns: 1024, faults }, testPoints: { method, ...testPoints } } },
});

const compact = (source, faults, rows) =>
  rows.map(([circuit, max, before, after]) =>
    row('compact-atpg', source, circuit, `${max}: ${before} to ${after}`, faults, { max }),
  );

const stuckAt = compact('Geuzebroek 5.9, stuck-at', 'stuck-at', [
  ['c1908', 25, 114, 40],
  ['c3540', 25, 119, 70],
  ['c7552', 40, 128, 56],
  ['s5378', 30, 117, 58],
  ['s9234.1', 50, 135, 57],
  ['s15850.1', 50, 128, 75],
  ['s38584.1', 50, 123, 98],
]);

const transition = compact('Geuzebroek 6.1, transition', 'transition', [
  ['s5378', 30, 141, 92],
  ['s9234.1', 50, 232, 99],
  ['s15850.1', 50, 207, 161],
]);

/** One point for every hundred cells. */
const BUDGETS = { b20: 201, b17: 321, nangate45_aes: 167, sky130hd_ibex: 141 };
const conflict = [
  ['stuck-at', 2.2],
  ['transition', 3],
].flatMap(([faults, factor]) =>
  Object.entries(BUDGETS).map(([circuit, max]) =>
    row('conflict', `Acero 2017, ${faults}`, circuit, `${factor} times fewer, in the mean of other designs`, faults, {
      max,
      drivers: 'functional',
    }),
  ),
);

export default {
  title: 'Test points for short deterministic tests',
  columns: ['bistgen'],
  rows: [...stuckAt, ...transition, ...conflict],
  figure({ report: { testPoints, atpg } }, { method }) {
    const { patternsBefore: before, patternsAfter: after } = atpg;
    const drivers = `, ${testPoints.functionalDrivers} of ${testPoints.control} control points on functional drivers`;
    const efficiency = `${atpg.efficiencyBefore}% to ${atpg.efficiencyAfter}%`;
    return `${testPoints.total}: ${before} to ${after}, ${(before / after).toFixed(2)} times fewer${atpg.compaction === 'quick' ? ' (quick)' : ''}, ${efficiency}${method === 'conflict' ? drivers : ''}`;
  },
};
