import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BLOCK_PATTERNS, BLOCK_WORDS, blockCount, planeBit } from '../../../../src/engines/engine/pattern-source.js';
import { scanPatterns } from '../../../../src/methods/generators/index.js';
import { plainRun, plannedRun } from './plain-hardware.js';

function expectAgreement(run) {
  const { loads, signatures } = plainRun(run);
  const cells = run.cells.toReversed();
  const patterns = scanPatterns(run.source, run.layout, cells, run.patterns);
  const planes = new Int32Array(cells.length * BLOCK_WORDS);
  for (let block = blockCount(run.patterns) - 1; block >= 0; block--) {
    patterns.fill(block, planes);
    const expected = loads.slice(block * BLOCK_PATTERNS, (block + 1) * BLOCK_PATTERNS);
    expect(expected.map((_, lane) => cells.map((_, cell) => planeBit(planes, cell, lane)).join(''))).toEqual(
      expected.map((load) => cells.map(({ chain, depth }) => load[chain][depth]).join('')),
    );
  }
  expect(run.checkpoints.at(-1).patterns).toBe(run.patterns);
  expect(run.checkpoints.map((point) => point.signature)).toEqual(
    run.checkpoints.map((point) => signatures[point.patterns]),
  );
}

test('loads and signatures agree with a cycle-by-cycle run', () => {
  const chainLengths = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 5 });
  const patterns = fc.oneof(fc.integer({ min: 1, max: 2200 }), fc.constantFrom(1, 1023, 1024, 1025, 2048));
  fc.assert(
    fc.property(chainLengths, patterns, fc.nat(), (...request) => expectAgreement(plannedRun(...request))),
    { numRuns: 15 },
  );
});

test.each([300, 450])('they agree for the wider registers of %i chains', (chains) => {
  const lengths = Array.from({ length: chains }, (_, chain) => 1 + (chain % 2));
  const run = plannedRun(lengths, 40);
  expect(run.compactor.width).toBeGreaterThan(32);
  expectAgreement(run);
});

test('checkpoints come at every small count, then at round numbers and the end', () => {
  const counts = plannedRun([2], 2100).checkpoints.map((point) => point.patterns);
  expect(counts.slice(0, 128)).toEqual(Array.from({ length: 128 }, (_, index) => index + 1));
  expect(counts.slice(128)).toEqual([200, 256, 300, 400, 500, 512, 600, 700, 800, 900, 1000, 1024, 2000, 2048, 2100]);
});
