import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestServer, type TestServer } from './testing/test-server.ts';

let server: TestServer;
let routes: { method: string; path: string; role: string }[];

beforeAll(async () => {
  server = await startTestServer();
  const { paths } = await (await fetch(`${server.url}/api/openapi.json`)).json();
  routes = Object.entries<object>(paths)
    .filter(([path]) => path.startsWith('/api/v1/'))
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({
        method: method.toUpperCase(),
        path: path.replace('/api/v1/', '').replace(/\{\w+\}/g, '1'),
        role: /Role: (\w+)/.exec(operation.description)![1]!,
      })),
    );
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
  const reply = await scrape(
    (await server.api('POST', 'tokens', { name: 'prometheus', role: 'viewer' })).token,
  );
  expect(reply.headers.get('content-type')).toMatch(/^text\/plain; version=0\.0\.4/);
  const text = await reply.text();
  expect(text).toContain('_count{method="GET",route="/api/v1/cameras/:name",status="4xx"}');
  expect(text).not.toContain('private-name');
  for (const line of [
    'cameras{state="offline"} 0',
    'agents_online 0',
    'jobs_waiting{queue="deployments"} 0',
  ]) {
    expect(text).toContain(`\ncamfleet_${line}\n`);
  }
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
