import { request as httpRequest, type IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { eventually } from '../testing/programs.ts';
import { routesOf, type Route } from '../testing/routes.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
let routes: Route[];

beforeAll(async () => {
  server = await startTestServer();
  routes = (await routesOf(server.url)).map((route) => ({
    ...route,
    path: route.path.replace(/\{\w+\}/g, '1'),
  }));
});
afterAll(() => server.stop());

test('every API route refuses a missing or wrong token, with a problem document', async () => {
  expect(routes.length).toBeGreaterThan(5);
  const open = routes.filter(({ role }) => role === 'anyone');
  expect(open.map(({ method, path }) => `${method} ${path}`).sort()).toEqual(['GET session', 'POST session']);
  for (const { method, path } of routes.filter((route) => !open.includes(route))) {
    const bare = await fetch(`${server.url}/api/v1/${path}`, { method });
    expect([path, bare.status]).toEqual([path, 401]);
    expect(bare.headers.get('content-type')).toContain('application/problem+json');
    expect((await server.request(method, path, undefined, 'cf_wrong')).body).toMatchObject({ status: 401 });
  }
});

test('each role reaches its own routes and no others, and a viewer changes only their own session', async () => {
  const ranks = ['viewer', 'operator', 'admin'];
  for (const role of ranks) {
    const { token } = await server.api('POST', 'tokens', { name: role, role });
    for (const route of routes) {
      const { status } = await server.request(route.method, route.path, undefined, token);
      expect([role, route, status === 403]).toEqual([
        role,
        route,
        ranks.indexOf(role) < ranks.indexOf(route.role),
      ]);
      expect([route, status < 500]).toEqual([route, true]);
    }
  }
  const changing = routes.filter(({ role, method }) => role === 'viewer' && method !== 'GET');
  expect(changing.map(({ path }) => path).sort()).toEqual(['session', 'session/password']);
});

test('a token is stored as a hash, and stops working when it is revoked or expires', async () => {
  const revoked = await server.json('tokens', 'create', 'night shift');
  const expired = await server.json('tokens', 'create', 'contractor', '--days', '1');
  const status = async ({ token }) => (await server.request('GET', 'logs', undefined, token)).status;
  expect([await status(revoked), await status(expired)]).toEqual([200, 200]);
  expect(Math.round((Date.parse(revoked.expiresAt) - Date.now()) / 86_400_000)).toBe(90);
  const listed = (await server.api('GET', 'tokens')).items.find(({ id }) => id === revoked.id);
  expect([revoked.lastUsedAt, listed.lastUsedAt]).toEqual([null, expect.any(String)]);
  expect(JSON.stringify(await server.db.apiToken.findMany())).not.toContain(revoked.token);

  expect((await server.cli(['tokens', 'revoke', revoked.id])).code).toBe(0);
  await server.db.apiToken.update({
    where: { id: expired.id },
    data: { expiresAt: new Date(Date.now() - 1) },
  });
  expect([await status(revoked), await status(expired)]).toEqual([401, 401]);
  expect((await server.json('audit')).items[0]).toMatchObject({
    action: 'token.revoke',
    subject: 'night shift',
  });
});

test('metrics need a viewer, and name routes by their pattern', async () => {
  const scrape = (token: string) =>
    fetch(`${server.url}/metrics`, { headers: { authorization: `Bearer ${token}` } });
  expect([(await fetch(`${server.url}/metrics`)).status, (await scrape('cf_wrong')).status]).toEqual([
    401, 401,
  ]);
  await server.request('GET', 'cameras/a-private-name');
  await server.request('GET', 'another-private-name');
  const { token } = await server.api('POST', 'tokens', { name: 'prometheus', role: 'viewer' });
  // A figure that is not read in time is left out of that scrape.
  const { headers, text } = await eventually(async () => {
    const reply = await scrape(token);
    const text = await reply.text();
    for (const line of [
      'cameras{state="offline"} 0',
      'agents_online 0',
      'jobs_waiting{queue="deployments"} 0',
    ])
      expect(text).toContain(`\ncamfleet_${line}\n`);
    return { headers: reply.headers, text };
  });
  expect(headers.get('content-type')).toMatch(/^text\/plain; version=0\.0\.4/);
  expect(text).toContain('_count{method="GET",route="/api/v1/cameras/:name",status="4xx"}');
  expect(text).not.toContain('private-name');
  expect(text).toMatch(/^process_resident_memory_bytes \d+$/m);
});

test('a bad request gets a problem document that names the cause', async () => {
  expect((await server.request('POST', 'tokens', { name: 'x', role: 'king' })).body.detail).toMatch(
    /role: .*viewer/,
  );
  expect((await server.request('GET', 'nothing')).body).toMatchObject({ status: 404, title: 'Not Found' });
  expect((await server.request('POST', 'cameras/a%00b/agent-config')).body).toMatchObject({ status: 400 });
  const notJson = await fetch(`${server.url}/api/v1/tokens`, {
    method: 'POST',
    headers: { authorization: `Bearer ${server.token}`, 'content-type': 'application/json' },
    body: '{',
  });
  expect(await notJson.json()).toMatchObject({ status: 400, detail: expect.stringContaining('JSON') });
});

test('what is too large is refused by its limit, and a stranger is refused before the body is read', async () => {
  const body = (bytes: number) => ({ content: 'A'.repeat(bytes) });
  for (const [path, bytes, limit] of [
    ['session', 17 << 10, '16 KiB'],
    ['cameras', 2 << 20, '1 MiB'],
    ['plan', 5 << 20, '4 MiB'],
    ['cameras/import', 17 << 20, '16 MiB'],
  ] as const) {
    const { body: problem } = await server.request('POST', path, body(bytes));
    expect(problem).toMatchObject({ status: 413, detail: expect.stringContaining(limit) });
  }
  for (const [length, status] of [
    [13_000, 414],
    [17_000, 431],
  ]) {
    expect((await server.request('GET', `logs?query=${'a'.repeat(length)}`)).body).toMatchObject({ status });
  }

  const chunked = await new Promise<IncomingMessage>((resolve, reject) => {
    const headers = { 'content-type': 'application/json' };
    const request = httpRequest(`${server.url}/api/v1/session`, { method: 'POST', headers }, resolve);
    request.on('error', reject).write(' '.repeat(17 << 10));
  });
  expect(await json(chunked)).toMatchObject({ status: 413, detail: expect.stringContaining('16 KiB') });

  const upload = (token: string) => {
    const headers = {
      authorization: `Bearer ${token}`,
      'content-type': 'application/json',
      'content-length': 2 << 20,
    };
    const request = httpRequest(`${server.url}/api/v1/cameras/import`, {
      method: 'POST',
      headers,
      agent: false,
    });
    request.on('error', () => undefined).flushHeaders();
    onTestFinished(() => void request.destroy());
    return { request, reply: new Promise<IncomingMessage>((resolve) => request.on('response', resolve)) };
  };
  expect((await upload('cf_wrong').reply).statusCode).toBe(401);
  const uploads = Array.from({ length: 5 }, () => upload(server.token));
  const fifth = await Promise.race(uploads.map(({ reply }) => reply));
  expect([fifth.statusCode, fifth.headers['retry-after']]).toEqual([429, '5']);
  for (const { request } of uploads) request.destroy();
  await eventually(async () =>
    expect((await server.request('POST', 'cameras/import', body(2 << 20))).status).not.toBe(429),
  );
});

test("a camera's stored password goes to a new address only with an admin's consent", async () => {
  const [home, elsewhere] = [await startDeadCamera(), await startDeadCamera()];
  await server.api('POST', 'cameras', { name: 'gate', ...home, password: 'stored' });
  const { token } = await server.api('POST', 'tokens', { name: 'fitter', role: 'operator' });
  const edit = async (change: object, as = token) =>
    (await server.request('PATCH', 'cameras/gate', change, as)).body;
  const content = Buffer.from(
    `name,host,http_port,password\ngate,127.0.0.1,${elsewhere.httpPort},\n`,
  ).toString('base64');
  const imported = async (query: string, as = token) =>
    (await server.request('POST', `cameras/import${query}`, { content }, as)).body;
  const port = async () => (await server.api('GET', 'cameras/gate')).httpPort;

  expect(await edit(elsewhere, server.token)).toMatchObject({ status: 409, needs: 'sendPassword' });
  expect(await edit({ ...elsewhere, sendPassword: true })).toMatchObject({ status: 403 });
  expect(await imported('')).toMatchObject({
    status: 422,
    report: { errors: [{ row: 2, column: 'http_port', needs: 'sendPassword' }] },
  });
  expect(await imported('?sendPassword=true')).toMatchObject({ status: 403 });
  expect(await port()).toBe(home.httpPort);

  expect(await imported('?sendPassword=true', server.token)).toMatchObject({ updated: 1 });
  expect(await port()).toBe(elsewhere.httpPort);
  expect(await edit({ ...home, password: 'stored' })).toMatchObject(home);
  await server.json('cameras', 'edit', 'gate', '--http-port', String(elsewhere.httpPort), '--send-password');
  const [entry] = (await server.api('GET', 'audit?action=camera.edit')).items;
  expect(entry.detail).toEqual({ httpPort: elsewhere.httpPort, sendPassword: true });
});
