import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { eventually, scratchFolder } from '../../../../e2e/testing/programs.ts';
import { DataFolder } from '../data-folder.ts';
import { EmbeddedPostgres } from '../database/embedded-postgres.ts';
import { Log } from '../log.ts';
import { QueueName, Queues } from './queues.ts';

test('a worker whose database connection dies while it starts is replaced by one that works', async () => {
  const scratch = scratchFolder();
  const log = new Log('silent');
  const postgres = new EmbeddedPostgres(DataFolder.open(scratch.path), log);
  onTestFinished(() => postgres.stop().then(scratch.remove));
  const url = new URL(await postgres.start());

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
