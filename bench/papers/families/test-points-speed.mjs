// Nakao's large circuits are not public, so b18_opt stands in, with points on 0.1% of its gates.

const row = (method, paper) => ({
  method,
  source: 'Nakao 2',
  circuit: 'b18_opt',
  paper,
  runs: { plain: { testPoints: { method, max: 70, search: 'paper' } }, refined: { testPoints: { method, max: 70 } } },
});

export default {
  title: 'Speed of selection',
  columns: ['plain', 'refined'],
  figure: ({ report, steps }) =>
    `${report.testPoints.total}: ${report.faults.efficiency}, chosen in ${steps['Choosing test points'].toFixed(1)} s`,
  rows: [row('gradient', 'the baseline'), row('accelerated', '2.0 to 4.7 times faster, at -0.15 to +0.06')],
};
