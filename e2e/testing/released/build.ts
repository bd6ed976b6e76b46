import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CAMFLEET, CAMFLEET_EDGE, launch, PROJECT } from '../programs.ts';

/** The two commands of one version. */
export interface Build {
  camfleet: string;
  agent: string;
}

export const TODAY: Build = { camfleet: CAMFLEET, agent: CAMFLEET_EDGE };

/** Git and every checker ignore `.cache`. If PostgreSQL's user cannot enter it, the server copies its programs. */
const CACHE = join(PROJECT, '.cache/released');

async function run(cwd: string, program: string, args: string[], env = {}) {
  const { code, stdout, stderr } = await launch(program, args, { cwd, env }).finished;
  if (code !== 0) throw new Error(`"${program} ${args.join(' ')}" failed in ${cwd}:\n${stdout}${stderr}`);
  return stdout;
}

async function lockFileOf(commit: string) {
  try {
    return await run(PROJECT, 'git', ['show', `${commit}:package-lock.json`]);
  } catch (error) {
    throw new Error(
      `The released commit ${commit} is not in this checkout's git history. ` +
        'Run the test in a git clone, and in a shallow one run "git fetch --unshallow" first.',
      { cause: error },
    );
  }
}

function installDependencies(root: string) {
  const safely = ['--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'];
  // The npm that runs the tests passes its own flags on.
  const here = ['--include=dev', '--global=false', '--location=project', '--prefix=.'];
  return run(root, 'npm', ['ci', ...safely, ...here]);
}

/** Builds a commit's server, CLI and agent, or finds them in the cache. The server runs without its dashboard. */
export async function buildRelease(commit: string): Promise<Build> {
  const sharesModules =
    (await lockFileOf(commit)) === readFileSync(join(PROJECT, 'package-lock.json'), 'utf8');
  const root = join(CACHE, commit);
  const stamp = join(root, '.built');
  // A build that shares today's modules is out of date once today's lock file changes.
  const modules = sharesModules ? join(PROJECT, 'node_modules') : 'its own';

  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== modules) {
    rmSync(root, { recursive: true, force: true });
    mkdirSync(root, { recursive: true });
    await run(PROJECT, 'git', ['archive', '--output', join(root, 'source.tar'), commit]);
    await run(root, 'tar', ['--extract', '--file', 'source.tar']);
    rmSync(join(root, 'source.tar'));
    if (sharesModules) symlinkSync(modules, join(root, 'node_modules'));
    else await installDependencies(root);

    const offline = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
    await run(root, 'node_modules/prisma/build/index.js', ['generate', '--no-hints'], offline);
    await run(root, process.execPath, ['node_modules/rolldown/bin/cli.mjs', '--config']);
    writeFileSync(stamp, modules);
  }
  return { camfleet: join(root, 'dist/camfleet.js'), agent: join(root, 'dist/camfleet-edge.js') };
}
