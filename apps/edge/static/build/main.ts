// `npm run build:static -- [TARGET…] [--quickjs FOLDER]`
import { existsSync, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { Argument, Command } from 'commander';
import { reasonOf } from '../../core/index.ts';
import { buildBinaries } from './binaries.ts';
import { alone, PROJECT } from './cache.ts';
import { thirdPartyNotices } from './notices.ts';
import { TARGETS, type TargetName } from './targets.ts';
import { packVadp } from './vadp-package.ts';

const OUTPUT = join(PROJECT, 'dist-static');
const ALL = Object.keys(TARGETS) as TargetName[];

function sourceFolder(given: string): string {
  // npm runs a script in the package's folder, wherever it was called.
  const folder = resolve(process.env.INIT_CWD ?? '.', given);
  if (['quickjs.c', 'VERSION'].every((file) => existsSync(join(folder, file)))) return folder;
  throw new Error(`${folder} is not a QuickJS source folder: it needs quickjs.c and VERSION.`);
}

async function build(targets: TargetName[], quickJs: string | undefined): Promise<void> {
  mkdirSync(OUTPUT, { recursive: true });
  const output = (target: TargetName): string => join(OUTPUT, `camfleet-edge-${target}`);
  const notices = join(OUTPUT, 'THIRD-PARTY-NOTICES.txt');
  writeFileSync(`${notices}.partial`, thirdPartyNotices(await buildBinaries({ targets, output, quickJs })));
  renameSync(`${notices}.partial`, notices);
  for (const target of targets) {
    const vadp = `${output(target)}-vadp.tar.gz`;
    await packVadp({ binary: output(target), notices, output: vadp });
    for (const file of [output(target), vadp]) {
      console.error(`${relative(PROJECT, file)}  ${statSync(file).size} bytes`);
    }
  }
}

await new Command('npm run build:static --')
  .description('Builds the static camfleet-edge and its VADP package into dist-static')
  .addArgument(new Argument('[target...]', 'which to build').choices(ALL).default(ALL, 'all'))
  .option('--quickjs <folder>', 'a QuickJS source folder to use instead of the pinned one')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .action(async (targets: TargetName[], { quickjs }: { quickjs?: string }) => {
    if (process.platform !== 'linux' || process.arch !== 'x64') {
      throw new Error('The static build needs Debian on x86-64. A container will do.');
    }
    const folder = quickjs === undefined ? undefined : sourceFolder(quickjs);
    await alone(() => build([...new Set(targets)], folder));
  })
  .parseAsync()
  .catch((error: unknown) => {
    console.error(`error: ${reasonOf(error)}`);
    process.exitCode = 1;
  });
