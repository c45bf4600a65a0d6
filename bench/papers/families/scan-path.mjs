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
    ...ROWS.map(([circuit, points, enables]) => row(circuit, 'netlist', 'Wang 2003, netlist order', points, enables)),
    ...ROWS.map(([circuit, , , points, enables]) => row(circuit, 'apart', 'Wang 2003, own order', points, enables)),
  ],
};
