import { withCauses } from '../rows.mjs';

const MORE_FAULTS =
  'We find more faults that need a point than the paper lists: it has 234 on s13207, 428 on s15850 and 753 on s38584. On s13207, 133 links are each the only cure for some fault.';

const ROWS = [
  ['s5378', 43, 13, 6, 3],
  ['s9234', 53, 12, 19, 3],
  ['s13207', 105, 23, 2, 1],
  ['s15850', 120, 29, 4, 1],
  ['s38417', 30, 4, 1, 1],
  ['s38584', 221, 16, 6, 2],
];

const row = (circuit, order, source, points, enables) => ({
  ...{ method: 'scan-path', paper: 'Wang 2003', source, circuit, claim: `${points} / ${enables}` },
  runs: [
    {
      circuit,
      settings: {
        test: { faults: 'transition', launch: 'shift' },
        scan: { chains: 1 },
        testPoints: { method: 'scan-path', order },
      },
    },
  ],
  goal: [points, enables, 0],
  costs: ([ours]) => [ours.points, ours.enables, ours.unreached],
});

export default {
  figures({ report: { testPoints, faults } }) {
    const { points, enables, targets, unreached, coverageWithout } = testPoints.scanPath;
    return { points, enables, targets, unreached, coverageWithout, coverage: faults.coverage };
  },
  describe: ([{ points, enables, targets, unreached, coverageWithout, coverage }]) =>
    `${points} / ${enables}, for ${targets - unreached} of ${targets} faults; ${coverageWithout}% to ${coverage}%`,
  rows: [
    ...withCauses(
      ROWS.map(([circuit, points, enables]) => row(circuit, 'netlist', 'Wang 2003, netlist order', points, enables)),
      { s13207: MORE_FAULTS, s15850: MORE_FAULTS, s38584: MORE_FAULTS },
    ),
    ...ROWS.map(([circuit, , , points, enables]) => row(circuit, 'apart', 'Wang 2003, own order', points, enables)),
  ],
};
