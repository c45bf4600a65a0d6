import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bundled } from '../../../src/commands/verify/bundled.js';
import { verify } from '../../../src/commands/verify.js';
import { readLock } from '../../../src/planning/regenerate/lock-file.js';
import { missing } from '../../support/environment.js';
import { project } from '../../support/project.js';
import { randomChip } from '../../support/random-chips.js';

const SETTINGS = [
  'test: { patterns: 24 }',
  'test: { patterns: 24, faults: transition }',
  'test: { patterns: 24, faults: transition, launch: shift }',
  '  exclude: [g2, g8.g1*]\ntest: { patterns: 24 }',
  'test: { patterns: 24 }\ntestPoints: { method: conflict, search: paper, drivers: functional }',
  'test: { patterns: 24, faults: transition, launch: shift }\ntestPoints: { method: scan-path, order: netlist }',
  'test: { patterns: 24 }\nscan: { chains: 3, style: through-logic }',
];

test.skipIf(missing('iverilog'))('random chips reach their predicted signatures', async () => {
  const codes = new Set();
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom(...SETTINGS), async (seed, settings) => {
      const { run, out } = project(
        randomChip(seed),
        settings.includes('scan:') ? settings : `${settings}\nscan: { chains: 3 }`,
      );
      const { repairs, equivalence } = (await run()).report;
      for (const { code } of repairs) codes.add(code);
      expect(equivalence.unproven).toEqual([]);
      expect(await verify(out, { simulator: 'icarus' })).toMatchObject({ passed: true });
    }),
    { numRuns: Number(process.env.BISTGEN_RUNS ?? 20), endOnFailure: true },
  );
  expect(codes.size).toBeGreaterThan(11);
});

test.skipIf(missing('verilator')).each(['bundled', 'verilator'])('a random chip passes in %s', async (simulator) => {
  const { run, out } = project(randomChip(1), SETTINGS[0]);
  await run();
  expect((await verify(out, { simulator })).problems).toEqual([]);
});

// Chip 4 gets control points on the enable pins of guarded buses alone.
test.each([2, 3, 4])(
  'random chip %i passes when its netlists are read as those of a large design are',
  async (seed) => {
    const { run, out } = project(randomChip(seed), SETTINGS[seed % SETTINGS.length]);
    const { report } = await run();
    const plan = readLock(out);
    const files = ['rtl.f', 'sim.f']
      .flatMap((list) => readFileSync(join(out, list), 'utf8').split('\n'))
      .filter(Boolean);
    const seen = await bundled({ folder: out, files, plan, stop: plan.checkpoints.at(-1) }, 0);
    expect(seen).toEqual({ signature: report.signature.replace(/^0+/, ''), done: true, pass: true });
  },
);
