import { defineConfig } from 'vitest/config';

// Benchmarks that check their results with the tests' own harness, and are too slow for CI.
export default defineConfig({
  test: {
    include: ['bench/*.long.ts'],
    testTimeout: 7_200_000,
    hookTimeout: 7_200_000,
    maxWorkers: 1,
    disableConsoleIntercept: true,
  },
});
