import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { Aedes } from 'aedes';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, freePort } from '../../e2e/testing/programs.ts';
import { device } from './testing/device.ts';
import { logCollector, survivesFaults } from './testing/log-collector.ts';

async function aedesBroker() {
  const port = await freePort();
  const broker = {
    url: `mqtt://127.0.0.1:${port}`,
    admitsCamera: true,
    kill: () => Promise.resolve(),
    async start() {
      const aedes = await Aedes.createBroker({
        authenticate: ({ id }, username, password, done) =>
          done(
            null,
            username === 'server' || (broker.admitsCamera && id === username && id === String(password)),
          ),
      });
      const sockets: Socket[] = [];
      const server = createServer((socket) => (sockets.push(socket), aedes.handle(socket)));
      await once(server.listen(port, '127.0.0.1'), 'listening');
      broker.kill = async () => {
        for (const socket of sockets) socket.destroy();
        aedes.close();
        await new Promise((resolve) => server.close(resolve));
      };
    },
  };
  await broker.start();
  onTestFinished(() => broker.kill());
  return broker;
}

test('no record is lost or doubled when the agent and the broker are killed', async () => {
  await survivesFaults(await aedesBroker());
});

test('a refused login is explained and tried again, and a clean stop leaves nothing unsent', async () => {
  const broker = await aedesBroker();
  const server = await logCollector(broker);
  broker.admitsCamera = false;
  const camera = device({ broker: { url: broker.url, username: 'cam-1', password: 'cam-1' } });
  const agent = await camera.start();
  await agent.printed(/Cannot connect to the broker at mqtt:.*Not authorized/);
  broker.admitsCamera = true;
  await eventually(() => expect(server.status).toMatchObject({ online: true }));
  await agent.stop();
  // Whatever the deadline of the stop has cut off must still be in the spool.
  expect(JSON.stringify(server.stored) + camera.spooled()).toContain('camfleet-edge stopped');
});
