import { join } from 'node:path';
import pg from 'pg';
import { DataFolder } from '../../apps/server/platform/data-folder.ts';
import { EmbeddedPostgres } from '../../apps/server/platform/database/embedded-postgres.ts';
import { Log } from '../../apps/server/platform/log.ts';
import { copyPreparedCluster } from './prepared-cluster.ts';
import { scratchFolder } from './programs.ts';

/** A PostgreSQL as a database administrator offers it: empty databases, whose owner is no superuser. */
export async function startDatabaseServer() {
  const scratch = scratchFolder();
  const dataDir = join(scratch.path, 'data');
  copyPreparedCluster(dataDir);
  const postgres = new EmbeddedPostgres(DataFolder.open(dataDir), new Log('error'));
  const url = await postgres.start();
  const administrator = new pg.Client(url);
  await administrator.connect();
  await administrator.query("CREATE ROLE tenant LOGIN PASSWORD 'tenant-password'");
  let count = 0;
  return {
    async newDatabase() {
      const name = `fleet_${++count}`;
      await administrator.query(`CREATE DATABASE ${name} OWNER tenant`);
      return `postgresql://tenant:tenant-password@${new URL(url).host}/${name}`;
    },
    async stop() {
      await administrator.end();
      await postgres.stop();
      scratch.remove();
    },
  };
}
export type DatabaseServer = Awaited<ReturnType<typeof startDatabaseServer>>;
