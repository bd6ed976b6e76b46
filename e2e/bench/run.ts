// Runs every `*.bench.ts` in this folder, or those named: `npm run bench -- engine`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { constants, cpus } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { DataFolder } from '../../apps/server/platform/data-folder.ts';
import { removeProgramCopy } from '../../apps/server/platform/database/postgres-programs.ts';
import { scratchFolder } from '../testing/programs.ts';
import { signal } from '../testing/scratch-processes.ts';
import { endProcessTree } from './process-tree.ts';

const available = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.bench.ts'))
  .map((file) => file.replace('.bench.ts', ''));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : available;

const unknown = chosen.filter((name) => !available.includes(name));
if (unknown.length > 0) {
  console.error(`No benchmark is named ${unknown.join(', ')}. There are: ${available.join(', ')}.`);
  process.exit(2);
}

/** Later signals are ignored, because npm passes on a copy of each. */
const interruption = new Promise<number>((resolve) => {
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(name, () => resolve(128 + constants.signals[name]));
});

/** A database that was not stopped by its owner may have left a copy of its programs elsewhere. */
function removeProgramCopies(folder: string) {
  for (const path of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    if (basename(path) === 'postgres-programs')
      removeProgramCopy(DataFolder.inspect(join(folder, dirname(path))));
  }
}

/** Resolves with the exit code. */
async function run(name: string): Promise<number> {
  const scratch = scratchFolder();
  // In a group of its own, Ctrl-C does not end it before its children have been found.
  const bench = spawn(
    process.execPath,
    [...process.execArgv, join(import.meta.dirname, `${name}.bench.ts`)],
    {
      detached: true,
      stdio: ['ignore', 'inherit', 'inherit'],
      env: { ...process.env, TMPDIR: scratch.path },
    },
  );
  const code = await Promise.race([once(bench, 'exit').then(([own]) => own ?? 1), interruption]);
  await endProcessTree(bench.pid!);
  signal(-bench.pid!, 'SIGINT');
  removeProgramCopies(scratch.path);
  scratch.remove();
  return code;
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
for (const name of chosen) {
  console.log(`\n# ${name}`);
  process.exitCode = await run(name);
  if (process.exitCode !== 0) break;
}
