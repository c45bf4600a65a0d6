import { standIn } from '../rows.mjs';

const BUDGETS = { s9234: 18, s13207: 28, s15850: 31, s38417: 48, s38584: 26 };
/** Of the larger design: the share of the drivers that is replaced, and the coverage that this costs. */
const PUBLISHED = { base: [96.5, 0.39], alternative: [97.8, 0.4] };

const lossOf = ([dedicated, ours]) => Number((dedicated.coverage - ours.coverage).toFixed(4));

const rows = Object.entries(PUBLISHED).flatMap(([driverSelection, [replaced, loss]]) =>
  Object.entries(BUDGETS).map(([circuit, max]) => {
    const pair = (both, functional) =>
      [both, { ...both, drivers: 'functional', ...functional }].map((testPoints) => ({
        circuit,
        settings: { testPoints },
      }));
    return {
      ...{ method: 'hybrid', paper: 'Yang 2009', source: `Yang 2009, ${driverSelection}`, circuit },
      claim: `${replaced}%, loss ${loss}`,
      netlist: standIn(circuit),
      runs: pair({ method: 'hybrid', max, effort: 0.2 }),
      paperRuns: pair({ method: 'hybrid', max, search: 'paper' }, { driverSelection }),
      goal: [-replaced, loss],
      costs: (both) => [both[1].control ? (-100 * both[1].borrowed) / both[1].control : -100, lossOf(both)],
    };
  }),
);

export default {
  figures: ({ report: { testPoints, faults } }) => ({
    control: testPoints.control,
    borrowed: testPoints.functionalDrivers,
    coverage: faults.coverage,
  }),
  describe: (both) => `${both[1].borrowed}/${both[1].control}, loss ${lossOf(both)}`,
  rows,
};
