import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { Secrets } from '../../apps/server/platform/secrets.ts';
import { VariableStore } from '../../apps/server/cameras/variables/variable-store.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
let port: number;

beforeAll(async () => {
  server = await startTestServer();
  port = (await startDeadCamera()).httpPort;
});
beforeEach(() => server.db.camera.deleteMany());
afterAll(() => server.stop());

const send = (text: string, options = {}) =>
  server.request('POST', 'cameras/import', { content: Buffer.from(text).toString('base64'), ...options });
const stored = (name: string) => server.db.camera.findUniqueOrThrow({ where: { name } });
const passwordOf = async (name: string) =>
  server.app.get(Secrets).unseal((await stored(name)).sealedPassword);

test('importing again updates what the list names, leaves the rest, and never doubles', async () => {
  const first = `name,host,http_port,password,time_zone,label.site,label.zone,var.delay
    a,127.0.0.1,${port}, pass word ,Europe/Oslo,oslo,in,5
    b,127.0.0.1,${port},other,,oslo,out,`;
  expect((await send(first)).body).toMatchObject({ applied: true, created: 2 });
  expect((await send(first)).body).toMatchObject({ created: 0, updated: 0, unchanged: 2 });

  const second = 'name,host,password,label.zone,var.delay\na,127.0.0.1,,,6\nb,127.0.0.1,new,out,';
  const changes = [
    { row: 2, name: 'a', action: 'update', columns: ['label.zone', 'var.delay'] },
    { row: 3, name: 'b', action: 'update', columns: ['password'] },
  ];
  expect((await send(second, { dryRun: true })).body).toMatchObject({ applied: false, changes });
  expect(await passwordOf('b')).toBe('other');
  expect((await send(second)).body).toMatchObject({ applied: true, changes });

  const { id, httpPort, timeZone, labels } = await stored('a');
  expect([httpPort, timeZone, labels]).toEqual([port, 'Europe/Oslo', { site: 'oslo' }]);
  expect((await server.app.get(VariableStore).visibleForCameras([id])).get(id)).toEqual({ delay: '6' });
  expect([await passwordOf('a'), await passwordOf('b')]).toEqual([' pass word ', 'new']);
});

test('imports of one list at the same time add each camera once', async () => {
  const replies = await Promise.all([1, 2, 3].map(() => send(`name,host\na,127.0.0.1:${port}`)));
  expect(replies.map(({ body }) => body.created).sort()).toEqual([0, 0, 1]);
});

test('rows with errors stop the whole import, unless they are to be skipped', async () => {
  const file = join(server.folder, 'list.csv');
  writeFileSync(
    file,
    `name,host,password\ngood,127.0.0.1:${port},x\nbad,,hunter2\nslipped,127.0.0.1,hun,ter2\n`,
  );
  const refused = await server.cli(['cameras', 'import', file]);
  expect(refused.code).toBe(1);
  expect(refused.stderr).toMatch(/row 3, host: is missing.*row 4 has more cells.*Nothing was imported/s);
  expect(refused.stderr).not.toContain('ter2');
  expect(await server.db.camera.count()).toBe(0);
  expect(await server.json('cameras', 'import', file, '--skip-errors')).toMatchObject({
    created: 1,
    skipped: 2,
  });
});

test('an export holds no secret and no formula, and imports back without a change', async () => {
  const names = ['=1+1', "'=x", '@home', '007', 'Tür "1", Süd;', '東門'];
  const rows = names.map((name) => `"${name.replace(/^'/, "''").replaceAll('"', '""')}"`);
  const rest = `,127.0.0.1:${port},hunter2,-1,"two\nlines ",hunter3`;
  const list = ['name,host,password,label.floor,var.note,var.ftp_password', ...rows.map((row) => row + rest)];
  expect((await send(list.join('\n'))).body.created).toBe(names.length);
  expect((await server.api('GET', 'cameras')).items.map(({ name }) => name).sort()).toEqual(names.sort());

  const file = join(server.folder, 'export.csv');
  expect((await server.cli(['cameras', 'export', file])).code).toBe(0);
  const csv = readFileSync(file, 'utf8');
  expect(csv).not.toMatch(/hunter|(^|,)"?[=+@-]/m);
  expect((await send(csv)).body).toMatchObject({ unchanged: names.length, changes: [], errors: [] });
  expect(await passwordOf('007')).toBe('hunter2');
});
