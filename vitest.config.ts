import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

// A file's name tells its kind. Any file that no pattern here takes is a unit test.
const everyTest = ['{apps,libs,e2e,prisma}/**/*.test.ts'];
/** They need more than Node. */
const systemTests = ['{apps,libs,e2e,prisma}/**/*.system.test.ts'];
/** They point the Node agent's test files at another binary, and so cannot share those modules. */
const staticTests = ['apps/edge/static/*.system.test.ts'];
/** They start a server, a database or a program. */
const integrationTests = [
  '{apps,libs,prisma}/**/*.integration.test.ts',
  'e2e/**/!(*.unit).test.ts',
  'apps/server/**/{queues,restore}.test.ts',
];

const settings = {
  // Deadlines only catch hangs: speed is measured in benchmarks.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // Loading the server's libraries takes seconds, so a worker keeps them from file to file.
  isolate: false,
  // Concurrent tests share one server, and each must get through within its deadlines.
  maxConcurrency: 3,
};
const withDatabase = { ...settings, globalSetup: 'e2e/testing/prepare-cluster.ts' };

/** Files that take half a minute or more. Started last, one of them would end the run alone. */
const SLOW =
  /\/(deployment|rollout|serve|demo|journey|mqtt-delivery|log-sources|scale-out|package|released|agent-(faults|install)|static-|fleet|recovery|templates\.system)[^/]*$/;

class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    // A worker is kept only for a file of the same project.
    const rank = ({ moduleId, project }: TestSpecification): number =>
      project.name === 'unit' ? 3 : SLOW.test(moduleId) ? 0 : moduleId.includes('/e2e/') ? 1 : 2;
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    // More than CI has cores, since a test often waits. `npm test` raises it: its tests mostly wait for timers.
    maxWorkers: 3,
    sequence: { sequencer: SlowestFirst },
    reporters: ['minimal'],
    projects: [
      {
        test: {
          name: 'unit',
          include: everyTest,
          exclude: [...integrationTests, ...systemTests],
          setupFiles: 'e2e/testing/unit-guard.ts',
          ...settings,
        },
      },
      {
        test: {
          name: 'integration',
          include: integrationTests,
          exclude: systemTests,
          // These processes end before V8's optimising compiler has earned what it costs.
          execArgv: ['--no-opt'],
          ...withDatabase,
        },
      },
      { test: { name: 'system', include: systemTests, exclude: staticTests, ...withDatabase } },
      { test: { name: 'static', include: staticTests, ...settings, isolate: true } },
    ],
  },
});
