import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

// A file's name tells its kind. Any file that no pattern here takes is a unit test.
const everyTest = ['{apps,libs,e2e,prisma}/**/*.test.ts'];
/** They need more than Node. */
const systemTests = ['{apps,libs,e2e,prisma}/**/*.system.test.ts'];
/** They point the Node agent's test files at another binary, and so cannot share those modules. */
const staticTests = ['apps/edge/static/*.system.test.ts'];
/** They need only Node, but start many servers or hundreds of deployments. */
const slowTests = ['e2e/**/*.slow.test.ts'];
/** They start a server, a database or a program. */
const integrationTests = ['{apps,libs,prisma}/**/*.integration.test.ts', 'e2e/**/!(*.unit).test.ts'];

const settings = {
  // Deadlines only catch hangs: speed is measured in benchmarks.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // Loading the server's libraries takes seconds, so a worker keeps them from file to file.
  isolate: false,
  setupFiles: 'e2e/testing/set-up.ts',
  // Only the files that have changed since the last run are compiled again.
  experimental: { fsModuleCache: true },
  // The cores are busy with other workers, so the collector should run seldom and on one thread.
  execArgv: ['--min-semi-space-size=32', '--max-semi-space-size=32', '--single-threaded-gc'],
};
const withServers = {
  ...settings,
  globalSetup: 'e2e/testing/prepare-cluster.ts',
  // No test runs long enough to repay thorough optimising, least of all of Prisma's WebAssembly.
  execArgv: [...settings.execArgv, '--no-wasm-tier-up', '--no-wasm-dynamic-tiering', '--no-turbo-inlining'],
};

/** By a file's path, slowest first. Started late, a slow file would end the run alone. */
const START_ORDER = [
  /\/(deployment-faults|rollout-model)\./,
  /\/(deployment|rollout|serve|demo|journey|mqtt-delivery|log-sources|scale-out|package|released|agent-(faults|install)|static-|fleet|recovery|templates\.system)[^/]*$/,
  /\/e2e\/|\.integration\./,
  /./,
];

class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      START_ORDER.findIndex((kind) => kind.test(moduleId));
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    // More than CI has cores, since a test often waits. `npm test` raises it, as its tests wait the most.
    maxWorkers: 3,
    sequence: { sequencer: SlowestFirst },
    reporters: ['minimal'],
    projects: [
      // Unit and integration tests are one project, since a worker is kept only for a file of the same project.
      {
        test: {
          name: 'default',
          include: everyTest,
          ...(mode === 'unit'
            ? { exclude: [...integrationTests, ...systemTests], ...settings }
            : { exclude: [...systemTests, ...slowTests], ...withServers }),
        },
      },
      { test: { name: 'slow', include: slowTests, ...withServers } },
      { test: { name: 'system', include: systemTests, exclude: staticTests, ...withServers } },
      { test: { name: 'static', include: staticTests, ...settings, isolate: true } },
    ],
  },
}));
