import { defineConfig } from 'vitest/config';

const everyTest = ['{apps,libs,e2e,prisma}/**/*.test.ts'];
const systemTests = ['{apps,libs,e2e}/**/*.system.test.ts'];

/** Deadlines only catch hangs: speed is measured in benchmarks. */
const deadlines = { testTimeout: 120_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { test: { name: 'node', include: everyTest, exclude: systemTests, ...deadlines } },
      { test: { name: 'system', include: systemTests, ...deadlines } },
    ],
  },
});
