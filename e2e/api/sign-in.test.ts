import { afterAll, beforeAll, expect, test } from 'vitest';
import { hasCurrentCost, hashPassword } from '../../apps/server/access/passwords.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';
import { visitorOf } from '../testing/visitor.ts';

const password = 'correct horse battery';
let server: TestServer;

beforeAll(async () => {
  server = await startTestServer({}, { firstStart: true });
});
afterAll(() => server.stop());

async function signedIn(name: string, role = 'viewer') {
  await server.api('POST', 'users', { name, role, password });
  const visitor = visitorOf(server.url);
  expect((await visitor.signIn({ name, password })).status).toBe(200);
  return visitor;
}

test('the first admin signs in, gets a cookie that scripts and other sites cannot use, and signs out', async () => {
  const visitor = visitorOf(server.url);
  expect(await visitor.session()).toBeNull();
  const given = { name: ' Admin', password: server.adminPassword };
  expect((await visitor.request('POST', 'session', given, { origin: 'http://127.0.0.2' })).status).toBe(403);
  const { body, headers } = await visitor.signIn(given);
  expect(body).toMatchObject({ name: 'admin', role: 'admin', hasPassword: true });
  expect(headers.get('set-cookie')).toMatch(/; HttpOnly; SameSite=Strict$/);
  expect(await visitor.session()).toEqual(body);

  const create = (headers = {}) => visitor.request('POST', 'tokens', { name: 'x', role: 'viewer' }, headers);
  expect((await create({ 'x-csrf-token': '' })).status).toBe(403);
  expect((await create({ 'sec-fetch-site': 'same-site' })).status).toBe(403);
  expect((await create({ origin: server.url })).status).toBe(201);
  expect((await server.api('GET', 'audit?actor=admin&action=token.&subject=x')).items).toMatchObject([
    { action: 'token.create', via: 'session', address: '127.0.0.1' },
  ]);
  expect((await server.api('GET', 'audit?action=%25')).items).toEqual([]);

  const { cookie } = visitor.kept;
  const stored = JSON.stringify([await server.db.session.findMany(), await server.db.user.findMany()]);
  expect(stored).not.toContain(cookie.split('=')[1]);
  expect(stored).not.toContain(server.adminPassword);
  expect((await visitor.request('DELETE', 'session')).status).toBe(204);
  expect((await visitor.request('GET', 'cameras', undefined, { cookie })).status).toBe(401);
});

test('a link signs in once, is no cookie, expires, and lives no longer than the token that made it', async () => {
  const { url } = await server.json('dashboard');
  const link = url.split('/#link=')[1];
  const visitors = [visitorOf(server.url), visitorOf(server.url)];
  const cookie = `camfleet-session-${new URL(url).port}=${link}`;
  expect((await visitors[0].request('GET', 'cameras', undefined, { cookie })).status).toBe(401);
  const replies = await Promise.all(visitors.map((visitor) => visitor.signIn({ link })));
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 401]);

  const late = await server.api('POST', 'session/links');
  await server.db.session.updateMany({ where: { isLink: true }, data: { expiresAt: new Date(0) } });
  expect((await visitors[0].signIn({ link: late.link })).status).toBe(401);

  const { id, token } = await server.api('POST', 'tokens', { name: 'on call', role: 'admin' });
  const made = await server.request('POST', 'session/links', undefined, token);
  await visitors[0].signIn({ link: made.body.link });
  expect(await visitors[0].session()).toMatchObject({ name: 'on call', hasPassword: false });
  await server.api('DELETE', `tokens/${id}`);
  expect(await visitors[0].session()).toBeNull();
});

test('a session follows its user: role, password, disabling, removal and idleness', async () => {
  const here = await signedIn('night');
  expect((await here.request('POST', 'plan', {})).status).toBe(403);
  await server.api('PATCH', 'users/night', { role: 'operator' });
  expect((await here.request('POST', 'plan', {})).status).toBe(400);

  const there = visitorOf(server.url);
  await there.signIn({ name: 'night', password });
  const next = 'another long password';
  const change = (current: string) => here.request('PUT', 'session/password', { current, password: next });
  expect((await change('wrong')).status).toBe(403);
  expect((await change(password)).status).toBe(204);
  expect([await here.session(), await there.session()]).toMatchObject([{ name: 'night' }, null]);

  await server.api('PATCH', 'users/night', { disabled: true });
  expect((await there.signIn({ name: 'night', password: next })).status).toBe(401);
  await server.api('PATCH', 'users/night', { disabled: false });
  expect(await here.session()).toBeNull();

  expect((await here.signIn({ name: 'night', password: next })).status).toBe(200);
  await server.db.session.updateMany({ where: { userName: 'night' }, data: { usedAt: new Date(0) } });
  expect(await here.session()).toBeNull();
  expect((await here.signIn({ name: 'night', password: next })).status).toBe(200);
  await server.api('DELETE', 'users/night');
  expect(await here.session()).toBeNull();
});

test('the last admin stays, and a short password or a taken name is refused', async () => {
  for (const [method, body] of [
    ['DELETE'],
    ['PATCH', { role: 'viewer' }],
    ['PATCH', { disabled: true }],
  ] as const) {
    expect((await server.request(method, 'users/admin', body)).body.detail).toContain('last admin');
  }
  const add = async (user: object) =>
    (await server.request('POST', 'users', { role: 'viewer', ...user })).body;
  expect((await add({ name: 'new', password: 'short' })).detail).toContain('at least 12');
  expect((await add({ name: 'ADMIN', password })).status).toBe(409);
});

test('guesses are throttled, alike for a name that does not exist, until an admin sets a password', async () => {
  const passwordHash = await hashPassword(password, { ln: 4, r: 8, p: 1 });
  await server.db.user.create({ data: { name: 'day', role: 'viewer', passwordHash } });
  const visitor = visitorOf(server.url);
  expect((await visitor.signIn({ name: 'day', password })).status).toBe(200);
  const upgraded = await server.db.user.findUniqueOrThrow({ where: { name: 'day' } });
  expect(hasCurrentCost(upgraded.passwordHash)).toBe(true);
  await server.db.user.update({ where: { name: 'day' }, data: { passwordHash } });

  await server.db.signInCount.deleteMany();
  const guess = (name: string) => visitor.signIn({ name, password: 'a guess' });
  const guesses = await Promise.all(Array.from({ length: 15 }, () => guess('day')));
  expect(guesses.filter(({ status }) => status === 401)).toHaveLength(10);
  const refused = await visitor.signIn({ name: 'day', password });
  expect(refused.status).toBe(429);
  expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0);

  expect((await guess('nobody')).body).toEqual(guesses.find(({ status }) => status === 401)!.body);
  await server.db.signInCount.updateMany({ data: { attempts: 10 } });
  expect((await guess('nobody')).status).toBe(429);

  const reset = await server.cli(['users', 'password', 'day'], { input: 'a password from stdin\n' });
  expect(reset.code).toBe(0);
  expect((await visitor.signIn({ name: 'day', password: 'a password from stdin' })).status).toBe(200);

  await server.db.signInCount.updateMany({ where: { key: 'address 127.0.0.1' }, data: { attempts: 50 } });
  expect((await guess('somebody else')).status).toBe(429);
  await server.db.signInCount.updateMany({ data: { until: new Date(0) } });
  expect((await guess('nobody')).status).toBe(401);
});
