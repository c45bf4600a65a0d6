import { standIn } from '../rows.mjs';

const run = (circuit, faults, testPoints, effort) => ({
  circuit,
  settings: { test: { patterns: 1024, faults }, testPoints, effort },
});
const factorOf = ({ before, after }) => before / after;
const lossOf = ({ efficiencyBefore, efficiencyAfter }) => Math.max(0, efficiencyBefore - efficiencyAfter);

const compact = (source, faults, rows) =>
  rows.map(([circuit, max, before, after]) => ({
    ...{ method: 'compact-atpg', paper: 'Geuzebroek 2003', source, circuit, claim: `${max}: ${before} to ${after}` },
    runs: [run(circuit, faults, { method: 'compact-atpg', max })],
    paperRuns: [run(circuit, faults, { method: 'compact-atpg', max, search: 'paper' })],
    goal: [max, after, 0],
    costs: ([ours]) => [ours.points, ours.after, lossOf(ours)],
  }));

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
const meanFactor = (all) => Math.floor((100 * all.reduce((sum, ours) => sum + factorOf(ours), 0)) / all.length) / 100;
const conflict = Object.entries({ 'stuck-at': 2.2, transition: 3 }).flatMap(([faults, factor]) => {
  const common = { method: 'conflict', source: `Acero 2017, ${faults}` };
  const each = Object.entries(BUDGETS).map(([circuit, max]) => ({
    ...{ ...common, circuit, netlist: standIn(circuit) },
    runs: [
      run(
        circuit,
        faults,
        { method: 'conflict', max, drivers: 'functional' },
        faults === 'transition' ? 'low' : undefined,
      ),
    ],
    costs: ([ours]) => [ours.after, lossOf(ours)],
  }));
  // The paper's designs are private, so only a mean can stand beside its mean.
  const mean = {
    ...{ ...common, paper: 'Acero 2017', circuit: 'the mean', claim: `${factor} times fewer` },
    runs: each.flatMap(({ runs }) => runs),
    cause:
      'On aes the points hardly shorten the test. The transition runs on b17 and ibex pass the limit on time: b17 takes 450 s, nearly half of it for the two test sets, and comes to 2.39 times fewer.',
    goal: [-factor, 0],
    costs: (all) => [-meanFactor(all), Math.max(...all.map(lossOf))],
    describe: (all) => `${meanFactor(all).toFixed(2)} times fewer`,
  };
  return [...each, mean];
});

export default {
  figures: ({ report: { testPoints, atpg } }) => ({
    ...{ points: testPoints.total, control: testPoints.control, borrowed: testPoints.functionalDrivers },
    ...{ before: atpg.patternsBefore, after: atpg.patternsAfter, compaction: atpg.compaction },
    ...{ efficiencyBefore: atpg.efficiencyBefore, efficiencyAfter: atpg.efficiencyAfter },
  }),
  describe([ours], { method }) {
    const { points, before, after, compaction, efficiencyBefore, efficiencyAfter, borrowed, control } = ours;
    return [
      `${points}: ${before} to ${after}`,
      `${factorOf(ours).toFixed(2)} times fewer${compaction === 'quick' ? ' (quick)' : ''}`,
      ...(Math.min(efficiencyBefore, efficiencyAfter) < 100 ? [`${efficiencyBefore}% to ${efficiencyAfter}%`] : []),
      ...(method === 'conflict' ? [`${borrowed}/${control} functional drivers`] : []),
    ].join(', ');
  },
  rows: [...stuckAt, ...transition, ...conflict],
};
