import packageFile from '../../../package.json' with { type: 'json' };
import { Config, Log, shippedMigrations } from '../platform/index.ts';
import { destinationOf, writeBackup } from './backup-file.ts';
import { withConnection } from './connection.ts';
import { opens, sealingKeyId, serversKey } from './key.ts';
import { openSnapshot, snapshotFrames } from './snapshot.ts';
import { withSource } from './source.ts';
import { summaryOf, type Summary } from './summary.ts';

export interface BackupOptions {
  dataDir?: string;
  withKey?: boolean;
  withoutLogs?: boolean;
}

export interface BackupResult extends Summary {
  bytes: number;
  warnings: string[];
}

export async function backUp(
  file: string,
  { dataDir, withKey = false, withoutLogs = false }: BackupOptions,
  signal: AbortSignal,
  env = process.env,
): Promise<BackupResult> {
  const config = new Config({ dataDir }, env);
  const log = new Log(config.settings.logLevel);
  const destination = await destinationOf(file);
  return withSource(config, log, (url) =>
    withConnection(url, log, async (client) => {
      const createdAt = new Date().toISOString();
      const contents = await openSnapshot(client, !withoutLogs, shippedMigrations());
      const keyId = await sealingKeyId(client);
      const found = serversKey(config, keyId);
      const held = found && opens(found, keyId) ? found : null;
      if (withKey && !held) {
        throw new Error(
          `the key ${keyId} is not here. Give the server's --data-dir, or its CAMFLEET_SECRET_KEY.`,
        );
      }
      const key = withKey ? (held?.key ?? null) : null;
      const manifest = { version: packageFile.version, createdAt, keyId, key, ...contents };

      let rows = 0;
      const frames = snapshotFrames(client, manifest, (count) => (rows += count));
      const bytes = await writeBackup(destination, frames, signal);
      const warning = withKey
        ? 'This backup holds the key. Whoever can read the file has the password of every camera.'
        : `This backup cannot be restored without the key ${keyId}, which it does not hold. ` +
          (held
            ? `Keep a copy of ${held.place} apart from it, or use --with-key.`
            : 'That key was not found here: make sure that you have it.');
      return { ...summaryOf(manifest, rows), bytes, warnings: keyId === null ? [] : [warning] };
    }),
  );
}
