import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeEvidence } from '../support/evidence.js';
import { resistantBench } from '../support/resistant-bench.js';

const PER_CLOCK = { apply: 'per-clock' };
const cases = [
  ['bit-fixing, per-scan', {}, { method: 'bit-fixing', search: 'rectangles' }],
  ['bit-fixing, per-clock, after test points', PER_CLOCK, { method: 'bit-fixing' }],
  ['cube-mapping, combinational', PER_CLOCK, { method: 'cube-mapping', source: 'glfsr', search: 'matching' }],
  ['cube-mapping, after test points', PER_CLOCK, { method: 'cube-mapping' }],
  ['modification-bits, combinational', PER_CLOCK, { method: 'modification-bits', source: 'cellular' }],
  ['modification-bits, per-scan, after test points', {}, { method: 'modification-bits', source: 'cellular' }],
  ['reseeding, a run from each seed', {}, { method: 'reseeding' }],
  ['reseeding, after test points', {}, { method: 'reseeding', patternsEach: 1, source: 'glfsr', fieldBits: 3 }],
  ['weighted, per-scan', {}, { method: 'weighted' }],
  ['weighted, combinational, after test points', PER_CLOCK, { method: 'weighted' }],
  ['interconnect, after test points', {}, { method: 'interconnect', effort: undefined, randomPatterns: 40 }],
  ['markov, after test points', {}, { method: 'markov', virtualChain: 4 }],
  ['transition-probability, after test points', {}, { method: 'transition-probability', steps: 32 }],
  ['stored-permutations, after test points', {}, { method: 'stored-permutations', effort: 0.01 }],
  ['stored-vectors, after test points', {}, { method: 'stored-vectors' }],
];

for (const [title, test, generator] of cases) {
  const netlist = (folder) => {
    const path = join(folder, 'design.bench');
    writeFileSync(path, resistantBench({ width: 10, flipFlops: title.includes('combinational') ? 0 : 3 }));
    return path;
  };
  describeEvidence(title, {
    netlist,
    settings: {
      test: { patterns: 200, ...test },
      ...(test !== PER_CLOCK && { scan: { chains: 3 } }),
      testPoints: title.includes('test points') ? { method: 'hybrid', max: 1 } : { method: 'none' },
      generator: { effort: 0.05, ...generator },
    },
  });
}
