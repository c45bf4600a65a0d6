// Yang's two designs are not public, so these circuits stand in.

const selections = ['base', 'alternative', 'simulated'];

export default {
  title: 'Functional flip-flops as drivers',
  columns: ['dedicated', ...selections],
  figure: ({ report: { testPoints, faults } }) =>
    `${testPoints.functionalDrivers}/${testPoints.control}: ${faults.efficiency}`,
  rows: Object.entries({ s9234: 18, s13207: 28, s15850: 31, s38417: 48, s38584: 26 }).map(([circuit, max]) => ({
    method: 'hybrid',
    source: 'Yang 1 to 3',
    circuit,
    paper: '98% replaced, at -0.4 to -0.6',
    runs: Object.fromEntries([
      ['dedicated', { testPoints: { max, effort: 0.2 } }],
      ...selections.map((driverSelection) => [
        driverSelection,
        { testPoints: { max, effort: 0.2, drivers: 'functional', driverSelection } },
      ]),
    ]),
  })),
};
