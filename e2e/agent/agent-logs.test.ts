import { once } from 'node:events';
import { connect } from 'node:net';
import mqtt, { type MqttClient } from 'mqtt';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { agentTopic } from '#contracts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { eventually } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer();
});
afterAll(() => server.stop());

async function loginOf(name: string) {
  await server.api('POST', 'cameras', { name, ...(await startDeadCamera()), runner: 'edge' });
  const { username, password } = (await server.api('POST', `cameras/${name}/agent-config`)).config.broker;
  return { clientId: username, username, password };
}

async function dial(login: object) {
  const client = await mqtt.connectAsync(server.brokerUrl, { ...login, reconnectPeriod: 0 });
  onTestFinished(() => client.endAsync(true));
  return client;
}

/** Sends a batch as an agent does, and resolves with the acknowledgement. */
async function ship(
  client: MqttClient,
  records: { seq: number }[],
  { stream = 'stream-1', sentAt = Date.now() } = {},
) {
  const id = client.options.clientId!;
  await client.subscribeAsync(agentTopic(id, 'down/ack'));
  const acknowledged = new Promise((resolve) =>
    client.on('message', function heard(_, payload) {
      const ack = JSON.parse(String(payload));
      // Each copy of an earlier batch is acknowledged too.
      if (ack.stream !== stream || ack.seq < records.at(-1)!.seq) return;
      client.off('message', heard);
      resolve(ack);
    }),
  );
  const full = records.map((record) => ({
    time: sentAt,
    level: 'info',
    tag: 'task',
    message: '',
    ...record,
  }));
  const send = () =>
    client.publish(agentTopic(id, 'up/logs'), JSON.stringify({ v: 1, stream, sentAt, records: full }));
  send();
  const resend = setInterval(send, 1000);
  return acknowledged.finally(() => clearInterval(resend));
}

const search = async (query: string, more = '') =>
  (await server.api('GET', `logs?query=${encodeURIComponent(query)}${more}`)).items;

test('the broker admits a camera only with its own login, and only to its own topics', async () => {
  const [a, b] = [await loginOf('a'), await loginOf('b')];
  for (const login of [{}, { ...a, password: b.password }, { ...a, clientId: b.clientId }]) {
    await expect(dial(login)).rejects.toThrow(/Not authorized/);
  }
  const client = await dial(a);
  for (const topic of ['#', agentTopic(b.username, 'down/ack'), agentTopic('+', 'up/logs')]) {
    await expect(client.subscribeAsync(topic)).rejects.toThrow(/Subscribe error/);
  }
  client.publish(agentTopic(b.username, 'up/status'), '{}');
  await eventually(() => expect(client.connected).toBe(false));
});

test('the broker hangs up on an oversized packet before it has buffered it', async () => {
  const socket = connect(Number(new URL(server.brokerUrl).port), '127.0.0.1').on('error', () => undefined);
  await once(socket, 'connect');
  socket.write(Buffer.concat([Buffer.from([0x10, 0xff, 0xff, 0xff, 0x7f]), Buffer.alloc(100_000)]));
  await eventually(() => expect(socket.destroyed).toBe(true), 20_000);
});

test('a removed camera is cut off', async () => {
  const login = await loginOf('gone');
  const client = await dial(login);
  await server.api('DELETE', 'cameras/gone');
  await eventually(() => expect(client.connected).toBe(false));
  await expect(dial(login)).rejects.toThrow(/Not authorized/);
});

test('a record is stored before it is acknowledged, and once, however often it is sent', async () => {
  const client = await dial(await loginOf('twice'));
  const record = (seq: number) => ({ seq, message: `record ${seq}` });
  expect(await ship(client, [1, 2].map(record))).toEqual({ v: 1, stream: 'stream-1', seq: 2 });
  expect(await search('camera:twice')).toHaveLength(2);
  await ship(client, [1, 2].map(record));
  await ship(client, [2, 3].map(record));
  await ship(client, [{ seq: 1, message: 'after a restart' }], { stream: 'stream-2' });
  await eventually(async () => {
    const messages = (await search('camera:twice')).map(({ message }) => message);
    expect(messages).toEqual(['after a restart', 'record 3', 'record 2', 'record 1']);
  });
});

test('odd bytes and a clock at 2000-01-01 spoil nothing, and print as text', async () => {
  const client = await dial(await loginOf('odd'));
  const sentAt = Date.UTC(2000, 0, 1, 0, 10);
  const records = [
    { seq: 1, time: sentAt - 60_000, message: "nul \0 half \ud800 escape \x1b[2J 100% it's_", output: '\0' },
    { seq: 2, time: Number.MAX_SAFE_INTEGER, message: 'far future', exitCode: 2 ** 40 },
  ];
  await ship(client, records, { sentAt });
  const [future, odd] = await search('camera:odd', '&since=1h');
  expect(future).toMatchObject({ deviceTime: null, time: future.receivedAt });
  expect(odd.deviceTime).toBe('2000-01-01T00:09:00.000Z');
  expect(Date.parse(odd.receivedAt) - Date.parse(odd.time)).toBe(60_000);
  expect(await search("100% IT'S_")).toHaveLength(1);
  expect(await search('1_0%')).toHaveLength(0);
  expect((await server.cli(['logs', 'camera:odd'])).stdout).toContain(
    'nul \u2400 half \ufffd escape \\x1b[2J',
  );
});

test('paging is stable on equal times, and a bad query is wrong usage', async () => {
  const client = await dial(await loginOf('many'));
  const sentAt = Date.now();
  for (const first of [1, 701]) {
    await ship(
      client,
      Array.from({ length: 700 }, (_, n) => ({ seq: first + n, message: String(first + n) })),
      { sentAt },
    );
  }
  await eventually(async () =>
    expect(await server.json('logs', 'camera:many', '--count')).toEqual({ count: 1400 }),
  );
  const { items } = await server.json('logs', 'camera:many', '--limit', '1300');
  expect(items.map(({ message }) => Number(message))).toEqual(
    Array.from({ length: 1300 }, (_, n) => 1400 - n),
  );
  expect(await server.cli(['logs', 'x level:loud'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('character 9'),
  });
  expect(await server.cli(['logs', '--since', 'lately'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('not a time'),
  });
});
