const run = (testPoints) => ({
  test: { patterns: 20_000 },
  testPoints,
  generator: { method: 'reseeding', randomPatterns: 10_000 },
});

export default {
  title: 'Test points under compression',
  columns: ['no points', 'with points'],
  rows: Object.entries({ s9234: 58, s15850: 103 }).map(([circuit, max]) => ({
    method: 'conflict',
    source: 'with reseeding',
    circuit,
    paper: 'none',
    runs: { 'no points': run({ method: 'none' }), 'with points': run({ method: 'conflict', max, effort: 0.3 }) },
  })),
  figure: ({ report: { testPoints, generator, faults } }) =>
    `${testPoints.total}: ${generator.storedBits.toLocaleString('en-US')} bits, ${faults.efficiency}%`,
};
