import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** These replace modules or clocks, which must not reach any other file. */
const MOCKING = [
  'test/cli/progress-bar.test.ts',
  'test/cli/run.test.ts',
  'test/formats/rtl/cache.test.ts',
  'test/output/equivalence/refusal.test.ts',
  'test/output/output-folder.test.ts',
];

const SLOW = /test\/(evidence\/|docs\/tutorial|cli\/install)/;

/** A slow file that started last would leave the other worker idle. */
class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    setupFiles: ['test/support/seed.ts'],
    // No test may rest on what another has synthesised.
    env: { BISTGEN_CACHE: 'off' },
    // These only catch a hang: speed is measured in bench/.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
    // As in src/cli/jobs.ts.
    execArgv: process.versions.v8.startsWith('11.') ? ['--interrupt-budget=500000'] : [],
    unstubEnvs: true,
    sequence: { sequencer: SlowFirst },
    projects: [
      // A worker keeps its compiled code from one file to the next.
      { extends: true, test: { name: 'shared', include: ['test/**/*.test.ts'], exclude: MOCKING, isolate: false } },
      { extends: true, test: { name: 'apart', include: MOCKING } },
    ],
  },
});
