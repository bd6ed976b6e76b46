import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Webhooks } from '../../apps/server/notifications/webhooks.ts';
import { startFleet } from '../../apps/simulator/index.ts';
import { enrol, taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { pushNumbered, reached } from '../testing/rollouts.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer();
});
afterAll(() => server.stop());

/** Answers with these statuses in turn, and then with 204. */
async function startReceiver(...statuses: number[]) {
  const received: { path: string; headers: IncomingHttpHeaders; body: string }[] = [];
  const receiver = createServer(async (request, response) => {
    received.push({ path: request.url!, headers: request.headers, body: await text(request) });
    response.writeHead(statuses.shift() ?? 204, { location: '/elsewhere' }).end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  onTestFinished(() => void receiver.close());
  return {
    received,
    url: `http://localhost:${(receiver.address() as AddressInfo).port}/hooks/token-in-path`,
  };
}

test("a pause, a finish and new drift are each told once, and a receiver's library accepts them", async () => {
  const [{ url, received }, fleet] = await Promise.all([startReceiver(), startFleet({ count: 2 })]);
  onTestFinished(() => fleet.stop());
  const { secret } = await server.json('webhooks', 'add', 'ops', url, '--events', 'rollout.*,camera.drifted');
  await enrol(server, fleet.cameras);
  await pushNumbered(server, 'door', 1);
  const { id } = await server.api('POST', 'rollouts', {
    template: 'door',
    all: true,
    waves: [1],
    approval: true,
  });
  await reached(server, id);
  await server.api('POST', `rollouts/${id}/approve`);
  await reached(server, id);
  const camera = fleet.cameras[0]!;
  camera.files.write(taskPath('door.xml'), 'by hand');
  for (let check = 0; check < 2; check++) await server.api('POST', `cameras/${camera.name}/drift-check`);
  await server.app.get(Webhooks).emit('alert.firing', {});

  expect((await server.api('GET', 'webhooks/ops/deliveries')).items).toHaveLength(3);
  await eventually(() => expect(received).toHaveLength(3));
  const events = received.map(({ body, headers }) => new Webhook(secret).verify(body, headers));
  expect(events.sort((a, b) => a.timestamp.localeCompare(b.timestamp))).toMatchObject([
    { type: 'rollout.paused', data: { id, cause: 'approval' } },
    { type: 'rollout.finished', data: { id, state: 'succeeded', counts: { succeeded: 2 } } },
    { type: 'camera.drifted', data: { camera: camera.name, drift: [{ kind: 'edited' }] } },
  ]);
  expect(() => new Webhook(secret).verify(`${received[0]!.body} `, received[0]!.headers)).toThrow();

  const stored = [
    await server.db.webhook.findMany(),
    await server.api('GET', 'audit'),
    await server.api('GET', 'webhooks'),
  ];
  for (const hidden of [secret, 'token-in-path']) expect(JSON.stringify(stored)).not.toContain(hidden);
  await server.api('DELETE', 'webhooks/ops');
});

test('a redirect is not followed, the message is sent again under its id, and tries come to an end', async () => {
  const { url, received } = await startReceiver(307, 204, 500, 404);
  await server.api('POST', 'webhooks', { name: 'flaky', url });
  const newest = async () => (await server.api('GET', 'webhooks/flaky/deliveries')).items[0];
  const webhooks = server.app.get(Webhooks);
  await webhooks.emit('alert.firing', { name: 'é\u0000' });
  await eventually(async () => expect(await newest()).toMatchObject({ state: 'delivered', attempts: 2 }));
  expect(new Set(received.map(({ path, headers, body }) => path + headers['webhook-id'] + body)).size).toBe(
    1,
  );

  await server.db.$transaction(async (transaction) => {
    await webhooks.emit('alert.resolved', {}, transaction);
    await transaction.webhookDelivery.updateMany({
      where: { event: 'alert.resolved' },
      data: { attempts: 11 },
    });
  });
  await eventually(async () =>
    expect(await newest()).toMatchObject({ state: 'failed', error: 'The receiver answered 500.' }),
  );
  expect(await server.api('POST', 'webhooks/flaky/test')).toEqual({
    delivered: false,
    error: 'The receiver answered 404.',
  });
});
