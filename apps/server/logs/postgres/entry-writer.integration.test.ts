import { randomUUID } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { startDatabaseServer } from '../../../../e2e/testing/database-server.ts';
import { createPool, Database } from '../../platform/database/database.ts';
import { migrate } from '../../platform/database/migrate.ts';
import { Log } from '../../platform/log.ts';
import { PostgresWriter } from './entry-writer.ts';
import { Partitions } from './partitions.ts';

test("a write for a new camera and a new day needs only the pool's last connection", async () => {
  const server = await startDatabaseServer();
  const pool = createPool(await server.newDatabase(), new Log('error'));
  const db = new Database(pool);
  await migrate(pool);
  // As if all the others were waiting for a lock that the write holds.
  const others = await Promise.all(Array.from({ length: pool.options.max - 1 }, () => pool.connect()));
  onTestFinished(async () => {
    for (const client of others) client.release();
    await db.$disconnect();
    await pool.end();
    await server.stop();
  });

  const time = new Date();
  const camera = { id: randomUUID(), name: 'door' };
  await new PostgresWriter(db, new Partitions(db)).write(async () => [
    { camera, time, receivedAt: time, source: 'syslog', level: 'info', tag: '', message: 'opened' },
  ]);

  const { rows } = await pool.query('SELECT name, message FROM logs.entry JOIN logs.camera ON key = camera');
  expect(rows).toEqual([{ name: 'door', message: 'opened' }]);
});
