import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import mqtt from 'mqtt';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { httpRequest } from '../../apps/cli/http-request.ts';
import { newCertificates } from '../testing/certificates.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { camfleet, scratchFolder } from '../testing/programs.ts';
import { startServerProcess, type ServerProcess } from '../testing/server-process.ts';
import { ADMIN_TOKEN } from '../testing/test-server.ts';

const scratch = scratchFolder();
const path = (name: string) => join(scratch.path, name);
const { ca, cert, key } = newCertificates();
const dead = await startDeadCamera();
/** All that the server was told or has handed out, and must not write to its log. */
const secrets = [ADMIN_TOKEN, 'hush', key.split('\n')[1]];
let server: ServerProcess;

beforeAll(async () => {
  for (const [name, content] of Object.entries({ ca, chain: cert + ca, key }))
    writeFileSync(path(name), content);
  const env = {
    CAMFLEET_TLS_CERT_FILE: path('chain'),
    CAMFLEET_TLS_KEY_FILE: path('key'),
    CAMFLEET_MQTT_TLS_CERT_FILE: path('chain'),
    CAMFLEET_MQTT_TLS_KEY_FILE: path('key'),
    CAMFLEET_CAMERA_RANGES: '127.0.10.0/24',
    CAMFLEET_WEBHOOK_RANGES: '!127.0.0.0/8, !::1',
    CAMFLEET_TRUSTED_PROXIES: '127.0.0.1',
    CAMFLEET_REQUESTS_PER_SECOND: '3',
    CAMFLEET_LOG_LEVEL: 'debug',
  };
  server = await startServerProcess(path('data'), { env });
});
afterAll(() => server.stop().then(scratch.remove));

async function request(method: string, route: string, body?: unknown, more = {}) {
  const headers = {
    authorization: `Bearer ${ADMIN_TOKEN}`,
    ...(body !== undefined && { 'content-type': 'application/json' }),
    ...more,
  };
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const sending = { method, headers, body: text, signal: undefined };
  const reply = await httpRequest(new URL(`${server.url}/api/v1/${route}`), sending, path('chain'));
  return { status: reply.statusCode, headers: reply.headers, body: await json(reply) };
}

test('over HTTPS, a command trusts the local server by itself, and any other only by its CA', async () => {
  expect(server.url).toMatch(/^https:/);
  const [local, untrusting, trusting] = await Promise.all([
    camfleet(['users', 'list'], { env: { XDG_CONFIG_HOME: path('data-config') } }),
    server.cli(['users', 'list']),
    server.cli(['users', 'list'], { env: { CAMFLEET_CA_FILE: path('ca') } }),
  ]);
  expect([local, trusting]).toMatchObject([
    { code: 0 },
    { code: 0, stdout: expect.stringContaining('admin') },
  ]);
  expect(untrusting).toMatchObject({ code: 1, stderr: expect.stringContaining('CAMFLEET_CA_FILE') });
});

test('the cookie is for HTTPS alone, and a trusted proxy names the caller', async () => {
  const password = /password.*: (\S+)/.exec(server.process.output.stdout)![1];
  const forwarded = { 'x-forwarded-for': '127.0.0.66, 127.0.0.7' };
  const { headers, body } = await request('POST', 'session', { name: 'admin', password }, forwarded);
  const cookie = headers['set-cookie']!.join();
  expect(cookie).toMatch(/^__Host-.*; Secure(;|$)/);
  expect((await request('GET', 'audit?action=session.')).body.items).toMatchObject([
    { address: '127.0.0.7' },
  ]);
  secrets.push(password, body.csrfToken, /=([^;]+)/.exec(cookie)![1]);
});

test('an agent is given mqtts and the CA, and gets in with them', async () => {
  await request('POST', 'cameras', { name: 'gate', ...dead, host: 'localhost', password: 'hush, camera' });
  const { broker } = (await request('POST', 'cameras/gate/agent-config')).body.config;
  expect(broker).toMatchObject({ url: expect.stringMatching(/^mqtts:/), ca });
  const { url, username, password } = broker;
  const login = { clientId: username, username, password, reconnectPeriod: 0 };
  await (await mqtt.connectAsync(url, { ...login, ca })).endAsync();
  await expect(mqtt.connectAsync(url, login, false)).rejects.toThrow(/certificate/);
  await expect(mqtt.connectAsync(url, { ...login, ca, password: 'hush, broker' }, false)).rejects.toThrow(
    /authorized/,
  );
  await expect(mqtt.connectAsync(url.replace('mqtts', 'mqtt'), login, false)).rejects.toThrow();
  secrets.push(password);
});

test('an address outside the ranges is refused when it is given, and a name when it has been resolved', async () => {
  const outside = expect.stringMatching(
    /127\.0\.0\.1 is outside the ranges that CAMFLEET_(CAMERA|WEBHOOK)_RANGES/,
  );
  expect((await request('POST', 'cameras/gate/probe')).body.reachError).toEqual(outside);
  expect((await request('POST', 'cameras', { name: 'door', ...dead })).body.detail).toEqual(outside);
  expect((await request('PATCH', 'cameras/gate', { ...dead, password: 'hush' })).body.detail).toEqual(
    outside,
  );
  const content = Buffer.from(`name,host,http_port\ndoor,${dead.host},${dead.httpPort}`).toString('base64');
  expect((await request('POST', 'cameras/import', { content })).body.detail).toContain(
    'row 2: host is outside',
  );
  const search = { range: dead.host, ports: [dead.httpPort] };
  expect((await request('POST', 'cameras/discover', search)).body.detail).toEqual(outside);

  const hook = (host: string) =>
    request('POST', 'webhooks', { name: 'chat', url: `http://${host}:${dead.httpPort}/hush` });
  expect((await hook(dead.host)).body.detail).toEqual(outside);
  secrets.push((await hook('localhost')).body.secret);
  expect((await request('POST', 'webhooks/chat/test')).body.error).toEqual(outside);
});

test('a caller who asks too fast is told how long to wait, and others are still served', async () => {
  const { token } = (await request('POST', 'tokens', { name: 'eager', role: 'viewer' })).body;
  secrets.push(token);
  const headers = { authorization: `Bearer ${token}`, 'x-forwarded-for': '127.0.0.8' };
  const replies = await Promise.all(
    Array.from({ length: 120 }, () => request('GET', 'searches', undefined, headers)),
  );
  expect(replies.filter(({ status }) => status === 200).length).toBeGreaterThanOrEqual(30);
  const refused = replies.find(({ status }) => status === 429)!;
  expect([refused.headers['retry-after'], refused.body.detail]).toEqual([
    '1',
    expect.stringContaining('more than 3 requests'),
  ]);
  expect((await request('GET', 'searches')).status).toBe(200);
});

test("the server's log holds no secret, though requests with secrets in them fail", async () => {
  await request('POST', 'session', { name: 'hush, wrong field', password: 'hush, wrong' });
  await request('POST', 'cameras', '{"password": "hush, broken JSON');
  await request('GET', 'cameras?token=hush', undefined, { authorization: 'Bearer hush' });
  secrets.push(
    readFileSync(path('data/secret.key'), 'utf8').trim(),
    readFileSync(path('data/admin.token'), 'utf8').trim(),
  );
  expect((await request('POST', 'key/rotate')).body.stale).toBe(0);
  secrets.push(readFileSync(path('data/secret.key'), 'utf8').trim());
  expect(await server.stop()).toBe(0);
  const log = server.process.output.stderr;
  expect(log).toContain('"level":"debug"');
  expect(secrets.filter((secret) => log.includes(secret))).toEqual([]);
});
