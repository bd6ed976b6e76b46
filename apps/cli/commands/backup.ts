import type { Command } from 'commander';
import type { BackupOptions, RestoreOptions, Summary } from '../../server/backup/index.ts';
import { UsageError } from '../exit.ts';
import { stopRequested } from '../hosting.ts';
import { counted, print, printJson, warn } from '../output.ts';

interface Json {
  json?: boolean;
}

const contents = ({ rows, withLogs }: Summary): string =>
  `${counted(rows, 'row')}${withLogs ? '' : ', without logs'}`;

/** Ctrl-C lets the work undo itself, and stop the database that it may have started. */
async function run<Result extends { warnings: string[] }>(
  doing: string,
  file: string,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  if (file === '' || file === '-') throw new UsageError('Name a file. A backup does not go through a pipe.');
  const stop = new AbortController();
  void stopRequested().then(() => stop.abort());
  try {
    const result = await work(stop.signal);
    for (const warning of result.warnings) warn(`warning: ${warning}`);
    return result;
  } catch (error) {
    const cause = stop.signal.aborted ? 'interrupted. Nothing was changed.' : (error as Error).message;
    throw new Error(`Cannot ${doing} ${file}: ${cause}`, { cause: error });
  }
}

export function registerBackup(program: Command): void {
  program
    .command('backup <file>')
    .description("write the server's database to a file, whether the server runs or not")
    .option('--data-dir <folder>', "the server's data folder (default: ./data)")
    .option('--with-key', 'put the encryption key in the file, which then opens every password')
    .option('--without-logs', "leave out the cameras' logs")
    .option('--json')
    .action(async (file: string, { json, ...options }: BackupOptions & Json) => {
      const { backUp } = await import('../../server/backup/index.ts');
      const result = await run('back up to', file, (signal) => backUp(file, options, signal));
      if (json) return printJson({ file, ...result });
      print(`Wrote ${file}: ${contents(result)}, in ${counted(result.bytes, 'byte')}.`);
    });

  program
    .command('restore <file>')
    .description('make a new data folder, or fill the empty database of DATABASE_URL, from a backup')
    .option('--data-dir <folder>', 'the new data folder (default: ./data)')
    .option('--key-file <file>', "the old server's secret.key, unless the backup holds it")
    .option('--check', 'only check that the file is valid and that the key matches')
    .option('--json')
    .action(async (file: string, { json, ...options }: RestoreOptions & Json) => {
      const { restore } = await import('../../server/backup/index.ts');
      const result = await run('restore', file, (signal) => restore(file, options, signal));
      if (json) return printJson({ file, ...result });
      const backup = `the backup of ${result.createdAt} (${contents(result)})`;
      if (result.into === null) return print(`${file} is ${backup}. It is valid, and the key matches.`);
      print(`Restored ${backup} into ${result.into}.`);
      if (result.migrated.length > 0) print(`Applied ${counted(result.migrated.length, 'newer migration')}.`);
      print('Make sure that the old server is stopped, then start the new one.');
    });
}
