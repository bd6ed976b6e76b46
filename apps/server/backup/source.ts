import { existsSync, statSync } from 'node:fs';
import { DataFolder, EmbeddedPostgres, PostgresCluster, type Config, type Log } from '../platform/index.ts';

/** Root would give the database to `nobody`, and the folder's own user could no longer start the server. */
export function refuseAnothersFolder(path: string): void {
  const owner = existsSync(path) ? statSync(path).uid : 0;
  if (process.getuid?.() === 0 && owner !== 0) {
    throw new Error(`${path} belongs to the user ${owner}. Run this command as that user.`);
  }
}

/** Runs the folder's database for as long as `work` takes. */
export async function withEmbedded<T>(
  folder: DataFolder,
  log: Log,
  work: (url: string) => Promise<T>,
): Promise<T> {
  const postgres = new EmbeddedPostgres(folder, log);
  try {
    return await work(await postgres.start());
  } finally {
    await postgres.stop();
  }
}

/** Reaches the installation's database: the external one, the running server's, or a stopped server's. */
export async function withSource<T>(
  { settings }: Config,
  log: Log,
  work: (url: string) => Promise<T>,
): Promise<T> {
  const { databaseUrl, dataDir } = settings;
  if (databaseUrl !== undefined) return work(databaseUrl);

  const seen = DataFolder.inspect(dataDir);
  const cluster = new PostgresCluster(seen);
  if (!existsSync(cluster.path)) {
    throw new Error(`${dataDir} holds no database. Give the server's --data-dir, or its DATABASE_URL.`);
  }
  const holder = seen.holder();
  if (holder !== null) {
    const postmaster = cluster.postmaster();
    if (postmaster?.ready) return work(cluster.url(postmaster.port));
    throw new Error(
      `process ${holder} has ${dataDir}, but its database is not running. Try again, or give the server's DATABASE_URL.`,
    );
  }
  refuseAnothersFolder(dataDir);
  const folder = DataFolder.open(dataDir);
  return withEmbedded(folder, log, work).finally(() => folder.close());
}
