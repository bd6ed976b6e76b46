import type { Command } from 'commander';
import type { KeyRotated, KeyStatus } from '#contracts';
import { Api } from '../api.ts';
import { EXIT_FAILED } from '../exit.ts';
import { confirm } from '../options.ts';
import { counted, print, printJson, warn } from '../output.ts';

const NEXT_STEP: Record<KeyStatus['source'], string> = {
  folder: "It is in secret.key in the server's data folder. Keep a copy: new backups need it.",
  variable: 'Now put it in CAMFLEET_SECRET_KEY, and remove CAMFLEET_NEXT_SECRET_KEY. New backups need it.',
};

function warnOfStale({ stale }: KeyStatus): void {
  if (stale > 0)
    warn(`An earlier key still encrypts ${counted(stale, 'value')}. Run "camfleet key rotate" again.`);
}

export function registerKey(program: Command): void {
  const key = program.command('key').description('show and rotate the key that encrypts stored secrets');

  key
    .command('status')
    .description('show which key is in use')
    .option('--json')
    .action(async ({ json }: { json?: boolean }) => {
      const status = await Api.connect().get<KeyStatus>('key');
      if (json) return printJson(status);
      print(
        `The key is ${status.keyId}, from ${status.source === 'folder' ? 'the data folder' : 'the environment'}.`,
      );
      if (status.nextKeyId) print(`The next key is ${status.nextKeyId}.`);
      warnOfStale(status);
    });

  key
    .command('rotate')
    .description('encrypt every stored secret with a new key, while the server runs')
    .option('--json')
    .action(async ({ json }: { json?: boolean }) => {
      await confirm('Backups made so far will need the current key, which this replaces. Rotate it?');
      const rotated = await Api.connect().post<KeyRotated>('key/rotate');
      if (json) printJson(rotated);
      else
        print(
          `The key is now ${rotated.keyId}, and ${counted(rotated.resealed, 'value')} moved to it.\n${NEXT_STEP[rotated.source]}`,
        );
      warnOfStale(rotated);
      if (rotated.stale > 0) process.exitCode = EXIT_FAILED;
    });
}
