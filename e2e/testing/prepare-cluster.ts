// Vitest's global setup, for `prepared-cluster.ts`.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { hashPassword } from '../../apps/server/access/passwords.ts';
import { DataFolder } from '../../apps/server/platform/data-folder.ts';
import { createPool } from '../../apps/server/platform/database/database.ts';
import { EmbeddedPostgres } from '../../apps/server/platform/database/embedded-postgres.ts';
import { migrate } from '../../apps/server/platform/database/migrate.ts';
import { PostgresCluster } from '../../apps/server/platform/database/postgres-cluster.ts';
import { Log } from '../../apps/server/platform/log.ts';
import { Queues } from '../../apps/server/platform/queue/queues.ts';
import { CLUSTER_VARIABLE, PREPARED_PASSWORD } from './prepared-cluster.ts';
import { scratchFolder } from './programs.ts';

/** They give up only what a power cut would need. A killed process still loses nothing. */
const SETTINGS = `
fsync = off
full_page_writes = off
wal_init_zero = off
io_method = sync
autovacuum = off
shared_buffers = 32MB
wal_level = minimal
max_wal_senders = 0
max_logical_replication_workers = 0
`;

/** Password hashes are slow by design, and every test server would pay for them. */
async function fill(pool: pg.Pool, url: string) {
  await migrate(pool);
  await pool.query(`INSERT INTO "User" (name, role, "passwordHash") VALUES ('admin', 'admin', $1)`, [
    await hashPassword(PREPARED_PASSWORD),
  ]);
  const password = pg.escapeLiteral(decodeURIComponent(new URL(url).password));
  await pool.query(`SET scram_iterations = 1; ALTER ROLE CURRENT_USER PASSWORD ${password}`);
}

export default async function prepareCluster() {
  const scratch = scratchFolder();
  const log = new Log('error');
  const folder = DataFolder.open(scratch.path);
  const postgres = new EmbeddedPostgres(folder, log);
  try {
    const url = await postgres.start();
    const pool = createPool(url, log);
    await fill(pool, url).finally(() => pool.end());
    await (await Queues.onPostgres(url, [], log)).close();
  } catch (error) {
    await postgres.stop().finally(scratch.remove);
    throw error;
  }
  await postgres.stop();
  appendFileSync(join(new PostgresCluster(folder).path, 'postgresql.conf'), SETTINGS);
  process.env[CLUSTER_VARIABLE] = scratch.path;
  return scratch.remove;
}
