import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { AgentStatus, type AgentConfig } from '#contracts/agent';
import { Agent } from './index.ts';
import { event, memoryHost, taskFile, type FakeConnection } from './testing/memory-host.ts';

const md5 = (text: string) => createHash('md5').update(text).digest('hex');
const PASSWORD = 'på:ss';
const CONFIG: AgentConfig = {
  version: 1,
  camera: { id: 'cam-1', name: 'door' },
  http: { host: '127.0.0.1', port: 0, username: 'root', realm: 'edge', ha1: md5(`root:edge:${PASSWORD}`) },
  broker: { url: 'mqtt://127.0.0.1:1', username: 'cam-1', password: 'secret' },
};

function started(config: Partial<AgentConfig> = {}, device = memoryHost()) {
  const agent = new Agent(device.host, { ...CONFIG, ...config }, { version: '1.2.3' });
  agent.start();
  const ask = (
    target: string,
    authorization = `Basic ${Buffer.from(`root:${PASSWORD}`).toString('base64')}`,
  ) => agent.handleCgi({ method: 'GET', target, authorization });
  return { ...device, agent, ask };
}

test('boot pulses once per device boot', () => {
  const device = memoryHost();
  const onBoot = '<boot condition="1"><status id="0">trigger</status></boot>';
  device.tasks.set(
    'a.xml',
    taskFile(onBoot + event(0, '/bin/a', '<condition>c1</condition><delay>0</delay>')),
  );
  const { agent } = started({}, device);
  device.tasks.set('a.xml', `${device.tasks.get('a.xml')!}\n`);
  agent.device.reload();
  started({}, device);
  expect(device.spawned).toHaveLength(1);
  device.host.bootId = 'second';
  started({}, device);
  expect(device.spawned).toHaveLength(2);
});

describe('uplink', () => {
  const ack = (connection: FakeConnection, payload: unknown) =>
    connection.emit('message', 'camfleet/cameras/cam-1/down/ack', JSON.stringify(payload));

  test('sends one batch at a time, and repeats it until it is acknowledged', () => {
    const { connections, pass, agent } = started();
    const connection = connections[0]!;
    connection.emit('connect');
    pass(300);
    agent.signal({ type: 'di', id: 0, status: 'trigger' });
    ack(connection, { v: 1, stream: 'another-stream', seq: 99 });
    ack(connection, 'nonsense');
    pass(1000);
    expect(connection.sentOn('logs')).toHaveLength(1);

    pass(10_000);
    const [first, again] = connection.sentOn('logs');
    expect(again.records.slice(0, -1)).toEqual(first.records);
    const firstAck = { v: 1, stream: first.stream, seq: first.records.length };
    ack(connection, firstAck);
    ack(connection, firstAck);
    expect(connection.sentOn('logs').slice(2)).toMatchObject([{ records: [{ kind: 'input' }] }]);
    ack(connection, { ...firstAck, seq: again.records.length });
    pass(300_000);
    expect(connection.sentOn('logs')).toHaveLength(3);
  });

  test('tells its files at connect, at a reload and at each heartbeat', () => {
    const { connections, pass, agent, tasks } = started();
    connections[0]!.emit('connect');
    tasks.set('a.xml', 'text');
    agent.device.reload();
    pass(60_000);
    const files = { 'a.xml': createHash('sha256').update('text').digest('hex') };
    expect(connections[0]!.sentOn('status').map((status) => AgentStatus.parse(status))).toMatchObject([
      { online: true, version: '1.2.3', files: {} },
      { files },
      { files, spooledRecords: 7 },
    ]);
  });

  test('retries ever more slowly, up to a cap, and logs a lasting failure once', () => {
    const { connections, pass, agent, time } = started();
    const waits = Array.from({ length: 10 }, (_, attempt) => {
      connections[attempt]!.emit('error', new Error('Not authorized'));
      const since = time.monoMs;
      while (!connections[attempt + 1]) pass(100);
      return time.monoMs - since;
    });
    waits.forEach((wait, attempt) => {
      const longest = Math.min(60_000, 1000 * 2 ** attempt);
      expect(wait).toBeGreaterThanOrEqual(longest / 2);
      expect(wait).toBeLessThanOrEqual(longest);
    });
    expect(new Set(waits.slice(-4)).size).toBeGreaterThan(1);
    expect(agent.device.syslog().match(/Not authorized/g)).toHaveLength(1);
  });

  test('gives up on a broker that never answers', () => {
    const { connections, pass } = started();
    pass(22_000);
    expect(connections.map(({ ended }) => ended)).toEqual([true, false]);
  });

  test('stops without an acknowledgement, signs off, and keeps the log', async () => {
    const { connections, pass, agent, timers, disk } = started();
    connections[0]!.emit('connect');
    const stopped = agent.stop();
    await Promise.resolve();
    pass(3000);
    await stopped;
    expect(connections[0]!.sentOn('status').at(-1)).toEqual({ v: 1, online: false });
    expect([...disk.values()].join('')).toContain('camfleet-edge stopped');
    expect(timers.size).toBe(0);
  });
});

describe('login', () => {
  const target = '/cgi-bin/admin/syslog.cgi';
  function digest(challenge: string, { password = PASSWORD, uri = target, nc = '00000001' } = {}) {
    const nonce = /nonce="(.*?)"/.exec(challenge)![1]!;
    const response = md5(`${md5(`root:edge:${password}`)}:${nonce}:${nc}:c:auth:${md5(`GET:${uri}`)}`);
    return `Digest username="root", nonce="${nonce}", uri="${uri}", qop=auth, nc=${nc}, cnonce="c", response="${response}"`;
  }
  const challengeOf = (reply: { headers?: Record<string, string> }) => reply.headers!['WWW-Authenticate']!;

  test.each([
    '',
    'Basic',
    'Basic !!!',
    `Basic ${btoa('root:wrong')}`,
    'Digest',
    'Digest response=""',
    'Bearer x',
  ])('refuses %j', (authorization) => expect(started().ask(target, authorization).status).toBe(401));

  test('a Digest response is good for its password and address only, and only once', () => {
    const { ask } = started();
    const challenge = challengeOf(ask(target, ''));
    expect(ask(target, digest(challenge, { password: 'wrong' })).status).toBe(401);
    expect(ask(target, digest(challenge, { uri: '/other' })).status).toBe(401);
    expect(ask(target, digest('nonce="0-1.made-up"')).status).toBe(401);
    expect(ask(target, digest(challenge)).status).toBe(200);
    expect(ask(target, digest(challenge)).status).toBe(401);
    for (let count = 2; count < 400; count++) ask(target, digest(challenge, { nc: String(count) }));
    const refusal = ask(target, digest(challenge));
    expect(refusal.status).toBe(401);
    expect(ask(target, digest(challengeOf(refusal))).status).toBe(200);
  });

  test('an old nonce is called stale', () => {
    const { ask, pass } = started({ broker: undefined });
    const challenge = challengeOf(ask(target, ''));
    pass(301_000);
    expect(challengeOf(ask(target, digest(challenge)))).toMatch(/stale=true$/);
  });
});

describe('CGI', () => {
  test('getparam gives keys and groups, as a camera does', () => {
    const { ask } = started({ device: { model: 'IB8369A', inputs: { di: 1, do: 0 } } });
    expect(ask('/cgi-bin/viewer/getparam.cgi?system_info_modelname&capability&nope&system_date').body).toBe(
      "system_info_modelname='IB8369A'\r\ncapability_ndi='1'\r\ncapability_ndo='0'\r\n" +
        "ERROR: Invalid command!\nsystem_date='2026/03/02'\r\n",
    );
  });

  test('the serial follows the camera, not the state folder', () => {
    const serial = (id: string) =>
      started({ camera: { id, name: 'x' } }).agent.device.parameters().system_info_serialnumber;
    expect(serial('a')).toMatch(/^[0-9A-F]{12}$/);
    expect(serial('a')).toBe(serial('a'));
    expect(serial('a')).not.toBe(serial('b'));
  });

  test.each([
    ['/cgi-bin/admin/eventtask.cgi?method=exec&file=/bin/true', 403],
    ['/cgi-bin/admin/eventtask.cgi?method=dance', 400],
    ['/cgi-bin/admin/eventtask.cgi?method=%ff', 400],
    ['/', 404],
  ])('%s answers %i', (target, status) => expect(started().ask(target).status).toBe(status));

  test('exec runs a bounded number of programs', () => {
    const { ask } = started({ exec: { folders: ['/opt'] } });
    const statuses = Array.from(
      { length: 5 },
      () => ask('/cgi-bin/admin/eventtask.cgi?method=exec&file=/opt/a').status,
    );
    expect(statuses).toEqual([200, 200, 200, 200, 503]);
  });
});
