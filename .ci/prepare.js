// Installs and builds whatever is missing or out of date. It is JavaScript because it runs on a fresh
// clone, before any compiler is installed. All output goes to standard error.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'));

const prismaClient = 'apps/server/platform/database/generated';

function run(command, args, env = {}) {
  const { status, error, stdout } = spawnSync(command, args, {
    stdio: ['ignore', 'pipe', 2],
    env: { ...process.env, ...env },
  });
  if (status === 0) return;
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
    .sort();
}

whenChanged('node_modules/.camfleet-stamp', ['package-lock.json'], () => {
  console.error('Installing dependencies...');
  // No install script is needed, and some would download from outside the registry.
  const verb = existsSync('node_modules') ? ['install', '--no-save'] : ['ci'];
  run('npm', [...verb, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error']);
});

whenChanged(`${prismaClient}/.stamp`, ['package-lock.json', 'prisma/schema.prisma'], () => {
  // Generating needs no native engine, but the CLI downloads one unless it is given some file.
  const offline = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  run(process.execPath, ['node_modules/prisma/build/index.js', 'generate', '--no-hints'], offline);
});

if (process.argv.includes('--force')) rmSync('dist/.stamp', { force: true });

const buildInputs = ['package.json', 'package-lock.json', 'rolldown.config.ts', 'tsconfig.json'];
whenChanged('dist/.stamp', [...buildInputs, ...sources('apps'), ...sources('libs')], () => {
  console.error('Building...');
  rmSync('dist', { recursive: true, force: true });
  run(process.execPath, ['node_modules/rolldown/bin/cli.mjs', '--config', '--log-level', 'warn']);
  for (const program of ['camfleet', 'camfleet-edge']) chmodSync(`dist/${program}.js`, 0o755);
});
