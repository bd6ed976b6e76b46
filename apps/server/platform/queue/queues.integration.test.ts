import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { eventually, scratchFolder } from '../../../../e2e/testing/programs.ts';
import { DataFolder } from '../data-folder.ts';
import { EmbeddedPostgres } from '../database/embedded-postgres.ts';
import { Log } from '../log.ts';
import { QueueName, Queues } from './queues.ts';

let databaseUrl: string;
const scratch = scratchFolder();
const postgres = new EmbeddedPostgres(DataFolder.open(scratch.path), new Log('silent'));
beforeAll(async () => void (databaseUrl = await postgres.start()));
afterAll(() => postgres.stop().then(scratch.remove));

test('a worker whose database connection dies while it starts is replaced by one that works', async () => {
  const log = new Log('silent');
  const url = new URL(databaseUrl);

  let cutting = false;
  const realPort = Number(url.port);
  const relay = createServer((near) => {
    const far = connect(realPort, '127.0.0.1');
    near.on('data', (bytes) => (cutting ? near.end() : far.write(bytes)));
    far.on('data', (bytes) => near.writable && near.write(bytes));
    near.on('error', () => undefined).on('close', () => far.destroy());
    far.on('error', () => undefined).on('close', () => near.destroy());
  }).listen(0, '127.0.0.1');
  await once(relay.unref(), 'listening');
  url.port = String((relay.address() as AddressInfo).port);

  const queues = await Queues.onPostgres(url.href, ['worker'], log);
  onTestFinished(() => queues.close());
  const warn = vi.spyOn(log, 'warn');
  const queue = new QueueName<{ number: number }>('sums');
  const done: number[] = [];
  cutting = true;
  queues.work(queue, 1, async ({ number }) => void done.push(number));
  await eventually(() => expect(warn).toHaveBeenCalledWith('replacing a queue worker', { queue: 'sums' }));

  cutting = false;
  await queues.add(queue, [{ id: 'seven', data: { number: 7 } }]);
  await eventually(() => expect(queues.tallies.get('sums')).toMatchObject({ done: 1, running: 0 }));
  expect(done).toEqual([7]);
});

test('a lock that cannot be renewed is trouble only while its job runs', async () => {
  const log = new Log('silent');
  const warn = vi.spyOn(log, 'warn');
  const queues = await Queues.onPostgres(databaseUrl, ['worker'], log);
  onTestFinished(() => queues.close());
  const queue = new QueueName<object>('waits');
  let end = () => {};
  queues.work(queue, 1, () => new Promise((resolve) => (end = resolve)));
  await queues.add(queue, [{ id: 'slow', data: {} }]);
  await eventually(() => expect(queues.tallies.get('waits')).toMatchObject({ running: 1 }));

  // BullMQ's own renewal, without the job's token.
  const { lockManager } = queues['workers'][0];
  lockManager.untrackJob('slow');
  await lockManager.extendLocks(['slow']);
  end();
  await eventually(() => expect(queues.tallies.get('waits')).toMatchObject({ done: 1 }));
  await lockManager.extendLocks(['slow']);
  expect(warn.mock.calls.filter(([, fields]) => /renew/.test(String(fields?.error)))).toEqual([
    ['trouble with the queue', { queue: 'waits', error: 'could not renew lock for job slow' }],
  ]);
});
