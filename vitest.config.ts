import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const everyTest = ['{apps,libs,e2e,prisma}/**/*.test.ts'];
const systemTests = ['{apps,libs,e2e}/**/*.system.test.ts'];
/** They point the Node agent's test files at another binary, and so cannot share those modules. */
const staticTests = ['apps/edge/static/*.system.test.ts'];

const settings = {
  // Deadlines only catch hangs: speed is measured in benchmarks.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // Loading the server's libraries takes seconds, so a worker keeps them from file to file.
  isolate: false,
};

/** Files that take a minute or more. Started last, one of them would end the run alone. */
const SLOW =
  /\/(deployment|rollout|serve|demo|journey|scale-out|package|released|agent-(faults|install)|static-|fleet|recovery|templates\.system)[^/]*$/;

class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      SLOW.test(moduleId) ? 0 : moduleId.includes('/e2e/') ? 1 : 2;
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    // One more than CI has cores, since a test often waits for a timer or the disk.
    maxWorkers: 3,
    sequence: { sequencer: SlowestFirst },
    projects: [
      { test: { name: 'node', include: everyTest, exclude: systemTests, ...settings } },
      { test: { name: 'system', include: systemTests, exclude: staticTests, ...settings } },
      { test: { name: 'static', include: staticTests, ...settings, isolate: true } },
    ],
  },
});
