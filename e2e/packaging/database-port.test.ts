import { createServer, Server, type AddressInfo } from 'node:net';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DataFolder } from '../../apps/server/platform/data-folder.ts';
import { EmbeddedPostgres } from '../../apps/server/platform/database/embedded-postgres.ts';
import { Log } from '../../apps/server/platform/log.ts';
import { scratchFolder } from '../testing/programs.ts';

/** Listens on the next port that this process gives up, before its owner learns that it is free. */
function takeNextFreedPort() {
  const rival = createServer((socket) => socket.destroy());
  const spy = vi.spyOn(Server.prototype, 'close').mockImplementation(function (this: Server, closed) {
    spy.mockRestore();
    const { port } = this.address() as AddressInfo;
    return this.close(() => rival.listen(port, '127.0.0.1', () => closed?.()));
  });
  onTestFinished(() => {
    spy.mockRestore();
    rival.close();
  });
  return rival;
}

test('the embedded database takes another port when a program has taken the one it chose', async () => {
  const scratch = scratchFolder();
  const folder = DataFolder.open(scratch.path);
  const postgres = new EmbeddedPostgres(folder, new Log('error'));
  onTestFinished(() => postgres.stop().then(scratch.remove));
  const rival = takeNextFreedPort();

  const client = new pg.Client(await postgres.start());
  expect(folder.read('postgres.log')).toContain('Address already in use');
  expect(client.port).not.toBe((rival.address() as AddressInfo).port);
  await client.connect();
  expect((await client.query('SHOW port').finally(() => client.end())).rows).toEqual([
    { port: String(client.port) },
  ]);
});
