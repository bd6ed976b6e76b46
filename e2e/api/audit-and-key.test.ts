import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { SCRIPT_PATH } from '../../apps/server/deployments/agent-install/launch-script.ts';
import { DataFolder } from '../../apps/server/platform/data-folder.ts';
import { createPool, Database } from '../../apps/server/platform/database/database.ts';
import { KeyRing } from '../../apps/server/platform/key-ring.ts';
import { Log } from '../../apps/server/platform/log.ts';
import { Secrets } from '../../apps/server/platform/secrets.ts';
import { startVirtualCamera, type VirtualCamera } from '../../apps/simulator/index.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { enrol, taskFile, taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { reached } from '../testing/rollouts.ts';
import { routesOf } from '../testing/routes.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';
import { visitorOf } from '../testing/visitor.ts';

/** They are POSTs only for the size of their question. */
const CHANGE_NOTHING = ['POST plan', 'POST replay', 'POST rollouts/preview', 'POST templates/{name}/trial'];

const base64 = (content: string | Buffer) => Buffer.from(content).toString('base64');
const dead = await startDeadCamera();
let server: TestServer;
let camera: VirtualCamera;

beforeAll(async () => {
  [server, camera] = await Promise.all([startTestServer(), startVirtualCamera({ name: 'door' })]);
  await enrol(server, [camera]);
});
afterAll(() => Promise.all([server.stop(), camera.stop()]));

test('every route that changes something says in the audit trail who did it', async () => {
  const visitor = visitorOf(server.url);
  const routes = (await routesOf(server.url)).map(({ method, path }) => `${method} ${path}`);
  const unproven = new Set(
    routes.filter((route) => !route.startsWith('GET') && !CHANGE_NOTHING.includes(route)),
  );
  /** A parameter is written as `{value}`. */
  async function audited(call: string, action: string, body?: object, status = 299) {
    const [{ id }] = (await server.api('GET', 'audit?limit=1')).items;
    const [method, path] = call.replace(/[{}]/g, '').split(' ');
    const reply = await visitor.request(method, path, body);
    expect(reply.status, `${call}: ${reply.body?.detail}`).toBeLessThanOrEqual(status);
    const entries = await server.db.auditEntry.findMany({ where: { id: { gt: id } } });
    expect(entries, call).toContainEqual(expect.objectContaining({ action, actor: 'admin', via: 'session' }));
    const shape = (route: string) => route.replace(/\{[^}]*\}/g, '{}');
    unproven.delete(routes.find((route) => shape(route) === shape(call))!);
    return reply.body;
  }

  const password = 'a long enough password';
  await audited('POST session', 'session.begin', { name: 'admin', password: server.adminPassword });
  await audited('PUT session/password', 'user.password', { current: server.adminPassword, password });
  await audited('POST session/links', 'session.link');
  await audited('POST users', 'user.create', { name: 'night', role: 'viewer', password });
  await audited('PATCH users/{night}', 'user.edit', { role: 'operator' });
  await audited('DELETE users/{night}', 'user.remove');
  const token = await audited('POST tokens', 'token.create', { name: 'script', role: 'viewer' });
  await audited(`DELETE tokens/{${token.id}}`, 'token.revoke');
  await audited('POST key/rotate', 'key.rotate');

  await audited('POST cameras', 'camera.add', { name: 'gone', ...dead, password });
  await audited('POST cameras/import', 'camera.import', {
    content: base64('name,host,label.a\ngone,127.0.0.1,b'),
  });
  await audited('POST cameras/discover', 'camera.discover', { range: dead.host, ports: [dead.httpPort] });
  await audited('PATCH cameras/{gone}', 'camera.edit', { labels: { a: 'c' } });
  await server.db.camera.update({ where: { name: 'gone' }, data: { unexpectedSerial: 'other' } });
  await audited('POST cameras/{gone}/accept', 'camera.accept');
  for (const verb of ['probe', 'trust', 'doctor', 'enable-ftp', 'agent-config']) {
    await audited(`POST cameras/{door}/${verb}`, `camera.${verb}`);
  }
  await audited('POST cameras/{door}/agent-login/revoke', 'camera.agent-revoke', {});
  await audited('POST cameras/{door}/agent-config', 'camera.agent-config');
  await audited('POST cameras/{door}/agent-login/rotate', 'camera.agent-rotate', {});
  await audited('POST cameras/{door}/exec', 'camera.exec', { path: '/bin/true' }, 502);
  await audited('PATCH variables', 'variable.change', {
    camera: 'door',
    set: [{ key: 'token', value: password }],
  });

  const files = [{ path: 'door.xml', content: base64(taskFile('/bin/echo {{ vars.token }}')) }];
  for (const name of ['door', 'spare'])
    await audited(`POST templates/{${name}}/versions`, 'template.push', { files });
  await audited('DELETE templates/{spare}', 'template.delete');
  await server.api('PATCH', 'variables', { camera: 'gone', set: [{ key: 'token', value: password }] });
  const start = {
    template: 'door',
    all: true,
    waves: [1],
    approval: true,
    retries: 0,
    offline: 'fail',
    healthGate: false,
  };
  const late = await audited('POST rollouts', 'rollout.start', { ...start, startAt: '2999-01-01T00:00:00Z' });
  for (const verb of ['pause', 'resume', 'cancel'])
    await audited(`POST rollouts/{${late.id}}/${verb}`, `rollout.${verb}`);
  const { id } = await server.api('POST', 'rollouts', start);
  for (const verb of ['check', 'approve', 'retry', 'rollback']) {
    await reached(server, id);
    await audited(`POST rollouts/{${id}}/${verb}`, `rollout.${verb}`);
  }
  await reached(server, id, ({ state }) => state === 'rolled_back');
  camera.files.write(taskPath('old.xml'), taskFile('/bin/true'));
  await audited('POST cameras/{door}/adopt', 'camera.adopt', { template: 'old' });
  camera.files.write(taskPath('old.xml'), taskFile('/bin/false'));
  await audited('POST cameras/{door}/keep', 'camera.keep', { path: 'old.xml' });
  await audited('POST cameras/{door}/drift-check', 'camera.drift-check');

  // The entry comes before the first file, so a camera that takes none spares the wait for an agent.
  camera.fault = () => 'disk-full';
  const binary = Buffer.alloc(64).fill('\x7fELF\x02\x01', 0, 6).fill(62, 18, 19);
  await audited('POST cameras/{door}/agent', 'camera.install-agent', { binary: base64(binary) }, 502);
  camera.files.write(SCRIPT_PATH, '#!/bin/sh\n');
  await audited('DELETE cameras/{door}/agent', 'camera.uninstall-agent', undefined, 502);
  camera.fault = undefined;
  await audited('POST cameras/{door}/repair', 'camera.repair');
  await audited('POST fleet/repair', 'camera.repair', { cameras: ['door'] });
  const { id: cameraId } = await server.api('GET', 'cameras/gone');
  const stranded = { cameraId, lock: cameraId, state: 'stranded', retriesLeft: 0, dueAt: null } as const;
  await server.db.deployment.create({ data: stranded });
  await audited('POST cameras/{gone}/abandon', 'camera.abandon');
  await audited('POST fleet/drift-check', 'camera.drift-check', { cameras: ['gone'] });
  await audited('POST fleet/label', 'camera.edit', { cameras: ['gone'], labels: { a: 'd' } });
  await audited('DELETE cameras/{gone}', 'camera.remove');
  await server.api('POST', 'cameras', { name: 'gone', ...dead });
  await audited('POST fleet/remove', 'camera.remove', { cameras: ['gone'] });

  const url = `http://${dead.host}:${dead.httpPort}/${encodeURIComponent(password)}`;
  for (const name of ['chat', 'spare']) await audited('POST webhooks', 'webhook.create', { name, url });
  await audited('POST webhooks/{spare}/test', 'webhook.test');
  await audited('DELETE webhooks/{spare}', 'webhook.delete');
  await audited('PUT searches/{errors}', 'search.save', { query: 'level:error' });
  await audited('DELETE searches/{errors}', 'search.delete');
  await audited('PUT logs/retention', 'logs.retention', { days: 9 });
  await audited('DELETE session', 'session.end');

  expect([...unproven], 'routes to call above, or to list in CHANGE_NOTHING').toEqual([]);
  expect(JSON.stringify(await server.db.auditEntry.findMany())).not.toContain('enough');
});

test.each(['UPDATE "AuditEntry" SET actor = \'\'', 'DELETE FROM "AuditEntry"', 'TRUNCATE "AuditEntry"'])(
  'the database refuses %s',
  (sql) => expect(server.db.pool.query(sql)).rejects.toThrow('append-only'),
);

/** Every sealed value in any column of any table, whatever it is called. */
async function everySealed() {
  const { pool } = server.db;
  const { rows: tables } = await pool.query(
    "SELECT relid::regclass::text AS name FROM pg_stat_user_tables WHERE schemaname IN ('public', 'logs')",
  );
  const { rows } = await pool.query(
    tables.map(({ name }) => `SELECT t::text AS text FROM ${name} t`).join(' UNION ALL '),
  );
  return rows.flatMap(
    ({ text }) => text.match(/v1\.[0-9a-f]{8}\.(?=[\w+/=]{20})[\w+/=]+/g) ?? [],
  ) as string[];
}

const keyFile = (name = 'secret.key') => join(server.folder, 'data', name);
const keyInFolder = () => readFileSync(keyFile(), 'utf8').trim();

/** The keys of another process on the same database. */
async function anotherProcess(settings: Parameters<typeof KeyRing.load>[0]) {
  const pool = createPool(server.db.pool.options.connectionString!, new Log('error'));
  // A server keeps its connection by following the key all the time. This one follows only when told.
  pool.options.idleTimeoutMillis = 0;
  const stop = async () => void (pool.ending || (await pool.end()));
  onTestFinished(stop);
  const db = new Database(pool);
  const dataFolder = DataFolder.open(join(server.folder, 'other'));
  dataFolder.close();
  return { keys: await KeyRing.load(settings, dataFolder, db), db, dataFolder, stop };
}

test('after a rotation the new key alone opens every stored secret, also in a table that is yet to be written', async () => {
  const secrets = server.app.get(Secrets);
  const sealed = () => secrets.seal('from a later version');
  await server.db.pool.query('CREATE TABLE later ("sealedOne" text, "sealedMany" text[], facts jsonb)');
  await server.db.pool.query('INSERT INTO later SELECT $1, $2, $3 FROM generate_series(1, 600)', [
    sealed(),
    [sealed(), sealed()],
    { deep: [{ secret: sealed() }], firmware: 'v1.20240101.2' },
  ]);
  await server.db.pool.query('INSERT INTO later VALUES ($1)', [secrets.seal('large'.repeat(2 << 20))]);
  const oldKey = keyInFolder();

  const rotated = await server.json('key', 'rotate');
  expect(rotated).toMatchObject({ source: 'folder', stale: 0, nextKeyId: null });
  expect(rotated.resealed).toBeGreaterThan(1805);
  const alone = new Secrets(Buffer.from(keyInFolder(), 'hex'));
  const opened = (await everySealed()).map((value) => alone.unseal(value));
  expect(opened.filter((text) => text === 'from a later version')).toHaveLength(2400);
  expect(opened).toContain(camera.password);
  expect(existsSync(keyFile('secret.key.next'))).toBe(false);
  expect((await server.api('POST', 'cameras/door/probe')).reach).toBe('online');
  await expect(anotherProcess({ secretKey: oldKey })).rejects.toThrow(`that is the key ${rotated.keyId}`);
});

test('a rotation waits until every process has the new key, and one that is cut off loses nothing', async () => {
  const secretKey = keyInFolder();
  const straggler = server.app.get(Secrets).seal('sealed just before');
  const behind = await anotherProcess({ secretKey });
  await behind.keys.follow();
  expect((await server.request('POST', 'key/rotate')).body.detail).toContain('CAMFLEET_NEXT_SECRET_KEY');

  const own = server.app.get(KeyRing);
  const nextId = own.makeNextKey();
  const nextSecretKey = readFileSync(keyFile('secret.key.next'), 'utf8').trim();
  await behind.keys.follow();
  expect((await server.request('POST', 'key/rotate')).body.detail).toContain(`lacks the key ${nextId}`);
  await behind.stop();

  // This one dies just after the database has named the new key: its folder is as it was, and nothing has moved.
  const { keys, db, dataFolder, stop } = await anotherProcess({ secretKey, nextSecretKey });
  dataFolder.write('secret.key', secretKey);
  dataFolder.write('secret.key.next', nextSecretKey);
  expect(await db.$transaction((transaction) => keys.advance(nextId, transaction))).toBe(true);
  await stop();
  const restarted = await anotherProcess({});
  expect([dataFolder.read('secret.key'), dataFolder.read('secret.key.next')]).toEqual([nextSecretKey, null]);
  await restarted.stop();

  const onlyNew = await anotherProcess({ secretKey: nextSecretKey });
  expect(onlyNew.keys.secrets.unseal(straggler)).toBe('sealed just before');
  await eventually(() => expect(own.secrets.keyId).toBe(nextId));
  await onlyNew.keys.follow();
  expect(await server.api('POST', 'key/rotate')).toMatchObject({ keyId: nextId, stale: 0 });
});
