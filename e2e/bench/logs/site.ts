// A real server process on the embedded PostgreSQL, and a second way into the same tables.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PostgresWriter } from '../../../apps/server/logs/postgres/entry-writer.ts';
import { Partitions } from '../../../apps/server/logs/postgres/partitions.ts';
import type { NewEntry } from '../../../apps/server/logs/new-entry.ts';
import { DataFolder } from '../../../apps/server/platform/data-folder.ts';
import { createPool, Database } from '../../../apps/server/platform/database/database.ts';
import { EmbeddedPostgres } from '../../../apps/server/platform/database/embedded-postgres.ts';
import { Log } from '../../../apps/server/platform/log.ts';
import { startDeadCamera } from '../../testing/dead-camera.ts';
import { eventually, scratchFolder } from '../../testing/programs.ts';
import { startServerProcess } from '../../testing/server-process.ts';

export const CAMERAS = 1000;
const DIRECT_BATCH = 4000;
const DIRECT_CONNECTIONS = 2;

export const percentile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1]!;
export const figure = (value: number) => Math.round(value).toLocaleString('en');

/** Of a process and its children, living or ended. Linux only. */
export function cpuSeconds(pid: number) {
  let ticks = 0;
  for (const name of readdirSync('/proc').filter((entry) => /^\d+$/.test(entry))) {
    try {
      const fields = readFileSync(`/proc/${name}/stat`, 'utf8').split(') ')[1]!.split(' ').map(Number);
      if (Number(name) === pid || fields[1] === pid) ticks += fields.slice(11, 15).reduce((a, b) => a + b);
    } catch {
      // It has just ended.
    }
  }
  return ticks / 100;
}

export async function startSite(onStop: (step: () => unknown) => void) {
  const scratch = scratchFolder();
  onStop(() => scratch.remove());
  const log = new Log('error');
  const folder = DataFolder.open(join(scratch.path, 'database'));
  const postgres = new EmbeddedPostgres(folder, log);
  onStop(() => postgres.stop());
  const url = await postgres.start();
  const server = await startServerProcess(join(scratch.path, 'data'), { env: { DATABASE_URL: url } });
  onStop(() => server.stop());
  const db = new Database(createPool(url, log));
  onStop(() => db.pool.end());
  const partitions = new Partitions(db);
  const writer = new PostgresWriter(db, partitions);

  const dead = await startDeadCamera();
  const rows = Array.from(
    { length: CAMERAS },
    (_, n) => `cam-${n},${dead.host},${dead.httpPort},edge,site-${n % 20}`,
  );
  const list = ['name,host,http_port,runner,label.site', ...rows].join('\n');
  await server.api('POST', 'cameras/import', { content: Buffer.from(list).toString('base64') });
  await eventually(async () => {
    if ((await db.camera.count({ where: { contactedAt: null } })) > 0) throw new Error('Still enrolling.');
  }, 300_000);
  const postmaster = parseInt(readFileSync(join(folder.path, 'postgres/18/postmaster.pid'), 'utf8'));

  return {
    server,
    db,
    partitions,
    folder: scratch.path,
    cameras: await db.camera.findMany({ select: { id: true, name: true } }),

    /** Straight into the table, as the server does it but with no broker, queue or bookmarks. */
    async insert(count: number, entryAt: (index: number) => NewEntry) {
      let next = 0;
      const feed = async () => {
        while (next < count) {
          const entries = Array.from({ length: Math.min(DIRECT_BATCH, count - next) }, () => entryAt(next++));
          await writer.write(async () => entries);
        }
      };
      await Promise.all(Array.from({ length: DIRECT_CONNECTIONS }, feed));
    },

    /** Of the database and the server together. */
    cpuMs: () => 1000 * (cpuSeconds(postmaster) + cpuSeconds(server.process.child.pid!)),

    async empty() {
      await db.pool.query('TRUNCATE logs.entry, logs.sample, logs.batch');
      await db.pool.query('CHECKPOINT');
    },

    /** Prints and returns the rate of `work`, which resolves with its number of lines. */
    async rate(title: string, work: () => Promise<number>) {
      const cpu = () => {
        const { user, system } = process.cpuUsage();
        return [cpuSeconds(postmaster), cpuSeconds(server.process.child.pid!), (user + system) / 1e6];
      };
      const [start, before] = [performance.now(), cpu()];
      const lines = await work();
      const rate = (1000 * lines) / (performance.now() - start);
      const [database, own, bench] = cpu().map((spent, index) =>
        figure((1e6 * (spent - before[index]!)) / lines),
      );
      console.log(
        `${title}: ${figure(rate)} lines/s (CPU µs a line: PostgreSQL ${database}, server ${own}, senders ${bench})`,
      );
      return rate;
    },
  };
}
export type Site = Awaited<ReturnType<typeof startSite>>;
