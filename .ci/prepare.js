// Installs and builds whatever is missing or out of date. It is JavaScript because it runs on a fresh
// clone, before any compiler is installed. All output goes to standard error.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { env } from 'node:process';
import { fileURLToPath } from 'node:url';

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'));

const prismaClient = 'apps/server/platform/database/generated';
const apiTypes = 'apps/dashboard/api/generated';

function run(command, args, variables = {}) {
  const { status, error, stdout } = spawnSync(command, args, {
    stdio: ['ignore', 'pipe', 2],
    env: { ...env, ...variables },
    maxBuffer: 2 ** 26,
  });
  if (status === 0) return stdout;
  console.error(String(stdout ?? ''));
  console.error(`"${[command, ...args].join(' ')}" failed${error ? `: ${error.message}` : ''}`);
  process.exit(1);
}

/** Does the work unless the stamp shows that it was done for these very inputs. */
function whenChanged(stamp, inputs, work) {
  const hash = createHash('sha256');
  for (const path of inputs) hash.update(`${path}\0`).update(readFileSync(path));
  const digest = hash.digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  work();
  writeFileSync(stamp, digest);
}

function sources(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.endsWith('.test.ts'))
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => !path.startsWith(join(apiTypes)))
    .sort();
}

const isPrepareScript = env.npm_lifecycle_event === 'prepare';
const isGlobal = env.npm_config_global === 'true' || env.npm_config_location === 'global';
// No install script is needed, and some would download from outside the registry. Ours would call this again.
const safely = ['--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error'];

// For `npm install -g GIT-URL`, npm runs this script twice in a temporary clone. Before the first run it
// replaces the installation that it has begun with a link to that clone, which it deletes in the end. So
// the first run takes the link away, and the second installs a copy, over which npm then unpacks the package.
const lostInstallation = '.camfleet-was-linked';
const isFirstRun = isPrepareScript && env._PACOTE_NO_PREPARE_ !== undefined;
if (isFirstRun && isGlobal) {
  const installed = join(String(run('npm', ['root', '--global'])).trim(), 'camfleet');
  if (existsSync(installed) && realpathSync(installed) === process.cwd()) {
    unlinkSync(installed);
    mkdirSync(installed, { recursive: true });
    rmSync('node_modules', { recursive: true, force: true });
    writeFileSync(lostInstallation, '');
  }
} else if (existsSync(lostInstallation)) {
  rmSync(lostInstallation);
  run('npm', ['install', '--global', '--install-links', ...safely, '.']);
}

// After `npm install` or `npm ci` in this folder, the dependencies are as the user wants them.
const isJustInstalled =
  isPrepareScript &&
  !isGlobal &&
  ['install', 'ci'].includes(env.npm_command) &&
  env.npm_config_local_prefix === process.cwd();
if (isJustInstalled && !existsSync('node_modules/vite')) {
  console.error('Nothing is built without the development dependencies. "npm run build" installs them.');
  process.exit(0);
}

whenChanged('node_modules/.camfleet-stamp', ['package-lock.json'], () => {
  if (isJustInstalled) return;
  console.error('Installing dependencies...');
  const verb = existsSync('node_modules') ? ['install', '--no-save'] : ['ci'];
  // The npm that runs this script passes its own flags on.
  const here = ['--include=dev', '--global=false', '--location=project', '--dry-run=false', '--prefix=.'];
  run('npm', [...verb, ...safely, ...here]);
});

whenChanged(`${prismaClient}/.stamp`, ['package-lock.json', 'prisma/schema.prisma'], () => {
  // Generating needs no native engine, but the CLI downloads one unless it is given some file.
  const offline = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  run(process.execPath, ['node_modules/prisma/build/index.js', 'generate', '--no-hints'], offline);
});

// Unit tests read only the sources.
if (process.argv.includes('--no-build')) process.exit(0);

if (process.argv.includes('--force')) rmSync('dist/.stamp', { force: true });

const shared = [
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'LICENSE',
  '.ci/notices.ts',
  ...sources('libs'),
];
const dashboard = sources('apps/dashboard');
const programs = sources('apps').filter((path) => !dashboard.includes(path));

whenChanged('dist/.stamp', [...shared, 'rolldown.config.ts', ...programs], () => {
  console.error('Building...');
  rmSync('dist/chunks', { recursive: true, force: true });
  run(process.execPath, ['node_modules/rolldown/bin/cli.mjs', '--config', '--log-level', 'warn']);
  for (const program of ['camfleet', 'camfleet-edge']) chmodSync(`dist/${program}.js`, 0o755);
});

whenChanged('dist/dashboard/.stamp', [...shared, 'vite.config.ts', ...dashboard], () => {
  console.error('Building the dashboard...');
  run(process.execPath, ['node_modules/vite/bin/vite.js', 'build'], { NODE_ENV: 'production' });
});

// The types of the dashboard's API client. Only the type checker and the linter read them.
if (process.argv.includes('--types')) {
  const routes = programs.filter((path) => path.endsWith('.controller.ts'));
  whenChanged(`${apiTypes}/.stamp`, [...sources('libs/contracts'), ...routes], () => {
    mkdirSync(apiTypes, { recursive: true });
    writeFileSync(`${apiTypes}/openapi.json`, run(process.execPath, ['dist/camfleet.js', 'openapi']));
    const files = [`${apiTypes}/openapi.json`, '--output', `${apiTypes}/schema.ts`];
    const generator = 'node_modules/openapi-typescript/bin/cli.js';
    run(process.execPath, [generator, ...files, '--default-non-nullable', 'false']);
  });
}
