import { grouped } from '../../../dist/support/counted.js';

const run = (circuit, testPoints) => ({
  circuit,
  settings: { test: { patterns: 20_000 }, testPoints, generator: { method: 'reseeding', randomPatterns: 10_000 } },
});

export default {
  figures: ({ report: { testPoints, generator, faults } }) => ({
    points: testPoints.total,
    bits: generator.storedBits,
    efficiency: faults.efficiency,
  }),
  describe: ([none, ours]) =>
    `${ours.points}: ${grouped(none.bits)} to ${grouped(ours.bits)} bits, ${ours.efficiency}%`,
  rows: Object.entries({ s9234: 58, s15850: 103 }).map(([circuit, max]) => ({
    ...{ method: 'conflict', source: 'with reseeding', circuit },
    runs: [run(circuit, { method: 'none' }), run(circuit, { method: 'conflict', max, effort: 0.3 })],
    costs: ([, ours]) => [ours.points, ours.bits, -ours.efficiency],
  })),
};
