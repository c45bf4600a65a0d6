import { standIn } from '../rows.mjs';

const circuit = 'b18_opt';
const pair = (search) =>
  ['gradient', 'accelerated'].map((method) => ({ circuit, settings: { testPoints: { method, max: 70, search } } }));
const speedUp = ([slow, fast]) => Math.floor((10 * slow.choosing) / fast.choosing) / 10;
const lossOf = ([slow, fast]) => Number((slow.efficiency - fast.efficiency).toFixed(4));

export default {
  figures: ({ report, steps }) => ({
    efficiency: report.faults.efficiency,
    choosing: Number(steps['Choosing test points'].toFixed(1)),
  }),
  describe: (both) =>
    `${speedUp(both)} times faster, loss ${lossOf(both).toFixed(2)}: ${both.map(({ efficiency, choosing }) => `${efficiency}% in ${choosing} s`).join(', ')}`,
  rows: [
    {
      ...{ method: 'accelerated', paper: 'Nakao 1998', source: 'Nakao 2', circuit, netlist: standIn(circuit) },
      claim: '3 times faster, loss 0.15',
      runs: pair(),
      paperRuns: pair('paper'),
      cause: 'Half of the time goes to the estimates of ten rounds, and fewer or coarser ones lose more than 0.15.',
      isTimed: true,
      goal: [-3, 0.15],
      costs: (both) => [-speedUp(both), lossOf(both)],
    },
  ],
};
