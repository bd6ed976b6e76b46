const tests = '\\.test\\.ts$|/testing/';

/** What each part may import from the rest of the project. */
const mayImport = {
  'libs/task-file': [],
  'libs/engine': ['libs/task-file'],
  'libs/contracts': ['libs/task-file', 'libs/engine'],
  'libs/http-auth': [],
  'libs/camera-client': ['libs/http-auth'],
  'apps/server': ['libs'],
  'apps/edge': ['libs/task-file', 'libs/engine', 'libs/contracts', 'libs/http-auth'],
  'apps/dashboard': ['libs/task-file', 'libs/engine', 'libs/contracts'],
  'apps/simulator': ['libs', 'apps/edge/core'],
  'apps/cli': ['libs', 'apps/server', 'apps/simulator'],
};

/** The server's features. Each may import only those before it. */
const features = [
  ...['platform', 'access', 'notifications', 'cameras', 'drivers', 'templates', 'logs', 'deployments'],
  ...['rollouts', 'ingest', 'insights', 'fleet', 'backup'],
];

module.exports = {
  forbidden: [
    ...Object.entries(mayImport).map(([part, allowed]) => ({
      name: `layout-${part.replace('/', '-')}`,
      severity: 'error',
      from: { path: `^${part}/`, pathNot: tests },
      to: { path: '^(apps|libs|e2e)/', pathNot: [part, ...allowed].map((path) => `^${path}/`) },
    })),
    ...features.map((feature, row) => ({
      name: `server-order-${feature}`,
      severity: 'error',
      from: { path: `^apps/server/${feature}/`, pathNot: tests },
      to: { path: '^apps/server/', pathNot: `^apps/server/(${features.slice(0, row + 1).join('|')})/` },
    })),
    {
      name: 'server-features-are-listed',
      severity: 'error',
      from: { pathNot: tests },
      to: { path: '^apps/server/[^/]+/', pathNot: `^apps/server/(${features.join('|')})/` },
    },
    ...features.map((feature) => ({
      name: `server-index-only-${feature}`,
      severity: 'error',
      from: { pathNot: [tests, `^apps/server/${feature}/`] },
      to: { path: `^apps/server/${feature}/`, pathNot: `^apps/server/${feature}/index\\.ts$` },
    })),
    {
      name: 'log-store-behind-its-interface',
      severity: 'error',
      from: { pathNot: [tests, '^apps/server/logs/(postgres/|logs\\.module\\.ts$)'] },
      to: { path: '^apps/server/logs/postgres/' },
    },
    {
      name: 'contracts-take-types-only',
      severity: 'error',
      from: { path: '^libs/contracts/', pathNot: tests },
      to: { path: '^libs/(task-file|engine)/', dependencyTypesNot: ['type-only'] },
    },
    {
      name: 'cli-launches-lazily',
      severity: 'error',
      from: { path: '^apps/cli/', pathNot: tests },
      to: { path: '^apps/(server|simulator)/', dynamic: false, dependencyTypesNot: ['type-only'] },
    },
    {
      name: 'portable-code-has-no-node-api',
      severity: 'error',
      from: {
        path: '^(libs/(task-file|engine|contracts|http-auth)|apps/(edge/core|dashboard))/',
        pathNot: tests,
      },
      to: { dependencyTypes: ['core'] },
    },
    {
      name: 'edge-core-knows-no-host',
      severity: 'error',
      from: { path: '^apps/edge/core/', pathNot: tests },
      to: { path: '^apps/edge/', pathNot: '^apps/edge/core/' },
    },
    {
      name: 'no-cycles',
      severity: 'error',
      from: { pathNot: '/generated/' },
      to: { circular: true },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules|/generated/' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
