import { basename } from 'node:path';
import type pg from 'pg';
import { Config, Log, refuseUnknown, shippedMigrations, withoutLogin } from '../platform/index.ts';
import { BackupReader } from './backup-file.ts';
import { withConnection } from './connection.ts';
import { keyToStore, readKeyFile, serversKey } from './key.ts';
import { load, type Loaded } from './load.ts';
import { LOGINS_DUE } from './logins-due.ts';
import type { Manifest } from './manifest.ts';
import { summaryOf, type Summary } from './summary.ts';
import { refuseUsedFolder, withNewEmbedded, withTargetFolder } from './target.ts';

export interface RestoreOptions {
  dataDir?: string;
  keyFile?: string;
  /** Checks the file and the key, and stops there. */
  check?: boolean;
}

export interface RestoreResult extends Summary {
  /** The data folder or the database. Null after a check. */
  into: string | null;
  migrated: string[];
  warnings: string[];
}

/** Sets right what was true only of the old server, and returns what the operator should know. */
async function settle(
  client: pg.ClientBase,
  file: string,
  { createdAt, withLogs }: Manifest,
): Promise<string[]> {
  // A new broker has no last will to tell of an agent that is gone.
  await client.query('UPDATE "Agent" SET online = false WHERE online');
  // A camera may have got newer files since. Nothing says otherwise until it is read, and no policy takes them back.
  await client.query(
    `UPDATE "Camera" c SET sync = CASE WHEN sync = 'synced' THEN 'unknown' ELSE sync END, "driftCheckedAt" = NULL,
       "repairHeld" = coalesce("repairHeld", 'restored')
     WHERE EXISTS (SELECT FROM "Assignment" WHERE "cameraId" = c.id)`,
  );
  await client.query(
    `INSERT INTO "Setting" (key, value) VALUES ($1, '') ON CONFLICT (key) DO UPDATE SET value = ''`,
    [LOGINS_DUE],
  );
  await client.query(
    `INSERT INTO "AuditEntry" (actor, action, subject, detail) VALUES ('camfleet', 'backup.restore', $1, $2)`,
    [basename(file), { createdAt, withLogs }],
  );
  const { rows } = await client.query<{ id: number }>(
    `SELECT id FROM "Rollout" WHERE state::text IN ('running', 'rolling_back') ORDER BY id`,
  );
  return rows.map(
    ({ id }) => `Rollout ${id} was running when the backup was made, and continues when the server starts.`,
  );
}

async function countRows(backup: BackupReader): Promise<number> {
  let rows = 0;
  for (let left = backup.manifest.tables.length; left > 0; left--) {
    await backup.skipTable();
    rows += backup.rowCount;
  }
  return rows;
}

export async function restore(
  file: string,
  { dataDir: givenDir, keyFile, check }: RestoreOptions,
  signal: AbortSignal,
  env = process.env,
): Promise<RestoreResult> {
  const config = new Config({ dataDir: givenDir }, env);
  const { dataDir, databaseUrl, logLevel } = config.settings;
  const log = new Log(logLevel);
  const known = shippedMigrations();
  if (databaseUrl === undefined && !check) refuseUsedFolder(dataDir);

  // The file is read twice, so that nothing of a damaged one reaches the database.
  const { manifest, rows } = await BackupReader.read(file, signal, async (backup) => ({
    manifest: backup.manifest,
    rows: await countRows(backup),
  }));
  refuseUnknown(manifest.migrations, known);
  const given = keyFile === undefined ? null : readKeyFile(keyFile);
  const hasOwnKey = given !== null || manifest.key !== null;
  const newKey = keyToStore(manifest, check && hasOwnKey ? null : serversKey(config, manifest.keyId), given);
  if (check) return { ...summaryOf(manifest, rows), into: null, migrated: [], warnings: [] };

  const fill = (url: string): Promise<Loaded & { warnings: string[] }> =>
    withConnection(url, log, async (client) => {
      await client.query('BEGIN');
      const loaded = await BackupReader.read(file, signal, (backup) => {
        if (backup.manifest.createdAt !== manifest.createdAt) throw new Error('it was replaced meanwhile.');
        return load(client, backup, known);
      });
      const warnings = await settle(client, file, manifest);
      signal.throwIfAborted();
      await client.query('COMMIT');
      return { ...loaded, warnings };
    });
  const { skipped, migrated, warnings, ...loaded } = await (databaseUrl === undefined
    ? withTargetFolder(dataDir, newKey, (folder) => withNewEmbedded(folder, log, fill))
    : newKey === null
      ? fill(databaseUrl)
      : withTargetFolder(dataDir, newKey, () => fill(databaseUrl)));
  return {
    ...summaryOf(manifest, loaded.rows),
    into: databaseUrl === undefined ? dataDir : withoutLogin(databaseUrl) + new URL(databaseUrl).pathname,
    migrated,
    warnings: [
      ...skipped.map((table) => `The table ${table} is not camfleet's, and was left out.`),
      ...warnings,
    ],
  };
}
