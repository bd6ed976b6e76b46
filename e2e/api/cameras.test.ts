import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { CameraError, TASK_DIR } from '#camera-client';
import { despiteDeadlocks } from '../../apps/server/platform/index.ts';
import { ContactRecords } from '../../apps/server/cameras/index.ts';
import { Drivers } from '../../apps/server/drivers/index.ts';
import { CameraConnections } from '../../apps/server/drivers/camera-connections.ts';
import { startVirtualCamera, type CameraOptions } from '../../apps/simulator/index.ts';
import { taskFile } from '../../apps/simulator/testing/cameras.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { eventually } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
let dead: { host: string; httpPort: number };

beforeAll(async () => {
  server = await startTestServer({ cameraTimeoutSeconds: 60 });
  dead = await startDeadCamera();
});
beforeEach(() => server.db.camera.deleteMany());
afterAll(() => server.stop());

const at = (name: string) => `cameras/${encodeURIComponent(name)}`;

async function started(options: CameraOptions = {}) {
  const camera = await startVirtualCamera(options);
  onTestFinished(() => camera.stop());
  return camera;
}

const settled = () =>
  eventually(async () => {
    const camera = await server.api('GET', 'cameras/cam');
    expect(camera.contactedAt).not.toBeNull();
    return camera;
  });

/** A virtual camera, known to the server as "cam", once its enrolment has ended. */
async function enrolled(options: CameraOptions = {}, settings = {}) {
  const camera = await started(options);
  const { filePort: ftpPort, ...access } = camera.access;
  await server.api('POST', 'cameras', {
    name: 'cam',
    ...access,
    ftpPort,
    timeZone: camera.timeZone,
    ...settings,
  });
  await settled();
  return camera;
}

test('a camera is added, selected, edited and removed under any name, and never shows its password', async () => {
  for (const name of ['export', 'import', 'Tür 1/Süd?#%2F', '東門']) {
    await server.api('POST', 'cameras', {
      name,
      ...dead,
      password: ' hunter2 ',
      labels: { a: '1', b: '2' },
    });
    await eventually(async () => expect((await server.api('GET', at(name))).state).toBe('offline'));
    const change = { labels: { a: null, c: '3' }, delivery: 'sftp', password: 'hunter3' };
    const edited = await server.api('PATCH', at(name), change);
    expect([edited.name, edited.ftpPort, edited.labels]).toEqual([name, 22, { b: '2', c: '3' }]);
    expect((await server.api('POST', `${at(name)}/probe`)).reach).toBe('offline');
    const { items } = await server.api('GET', 'cameras?select=c=3,state=offline,template!=*');
    expect(items.map((camera) => camera.name)).toEqual([name]);
    expect(JSON.stringify([items, await server.api('GET', 'audit')])).not.toMatch(/hunter|sealed/);
    await server.api('DELETE', at(name));
  }
  expect(await server.json('cameras', 'list')).toEqual({ items: [] });
});

test('a request that makes no sense is refused with its cause', async () => {
  await server.api('POST', 'cameras', { name: 'cam', ...dead });
  const refusals = [
    ['POST', 'cameras', { name: 'cam', ...dead }, 409, /already/],
    ['POST', 'cameras', { name: '..', ...dead }, 400, /name/],
    ['PATCH', 'cameras/cam', { host: '127.0.0.1:80' }, 400, /without a port/],
    ['PATCH', 'cameras/cam', { timeZone: 'Oslo' }, 400, /Europe\/Oslo/],
    ['PATCH', 'cameras/cam', { labels: { 'a=b': 'c' } }, 400, /label key/],
    ['GET', 'cameras?select=', undefined, 400, /empty/],
    ['GET', 'cameras?selector=a=b', undefined, 400, /selector/],
    ['POST', 'cameras/cam/accept', undefined, 409, /nothing to accept/],
  ] as const;
  for (const [method, path, body, status, detail] of refusals) {
    const reply = await server.request(method, path, body);
    expect(reply.body).toMatchObject({ status, detail: expect.stringMatching(detail) });
  }
});

test('a wrong password shows as denied, and correcting it enrols the camera', async () => {
  const camera = await enrolled({}, { password: 'wrong' });
  expect(await settled()).toMatchObject({ state: 'denied', reachError: expect.stringContaining('password') });
  await server.api('PATCH', 'cameras/cam', { password: camera.password });
  const { serial, model, firmware } = camera;
  const facts = { serial, model, firmware, taskVersion: '0101', capabilities: { motion: 5 } };
  expect(await settled()).toMatchObject({ state: 'online', reachError: null, ...facts });
  expect((await server.api('GET', 'cameras?select=model=IB83*')).items).toHaveLength(1);
});

test('the sweep enrols a camera whose job was lost', async () => {
  await enrolled();
  await server.db.camera.updateMany({ data: { contactedAt: null, model: null } });
  expect((await settled()).model).toBe('IB8369A');
});

test('another serial at a known address is left alone until it is accepted', async () => {
  const old = await enrolled();
  const { httpPort, ftpPort } = old;
  await old.goOffline();
  const { serial, model } = await started({ index: 1, httpPort, ftpPort });
  expect((await server.request('POST', 'cameras/cam/exec', { path: '/bin/true' })).status).toBe(409);
  expect(await settled()).toMatchObject({ state: 'replaced', serial: old.serial, unexpectedSerial: serial });
  expect(await server.api('POST', 'cameras/cam/accept')).toMatchObject({ state: 'online', serial, model });
});

test('a changed certificate is refused until it is trusted', async () => {
  const camera = await enrolled({ https: true });
  const { pins } = await server.api('POST', 'cameras/cam/probe');
  camera.replaceKeys();
  await server.api('PATCH', 'cameras/cam', { username: 'other' });
  expect(await settled()).toMatchObject({
    state: 'denied',
    pins,
    reachError: expect.stringContaining('pinned'),
  });
  camera.username = 'other';
  const trusted = await server.api('POST', 'cameras/cam/trust');
  expect(trusted.state).toBe('online');
  expect(trusted.pins.https).not.toBe(pins.https);
});

describe('a visit that ends late', () => {
  const stored = () => server.db.camera.findFirstOrThrow();

  test('keeps the pin that another visit has learnt', async () => {
    await enrolled({ https: true, delivery: 'sftp' });
    const connections = server.app.get(CameraConnections);
    const unpinned = { ...(await stored()), pins: {} };
    await connections.use(unpinned, ({ device }) => device.openFiles());
    await connections.use(unpinned, ({ device }) => device.identify());
    expect((await stored()).pins).toEqual({ https: expect.any(String), sftp: expect.any(String) });
  });

  test('does not take a replacement that was accepted meanwhile for a stranger', async () => {
    await enrolled();
    const accepted = await stored();
    await server.app.get(Drivers).probe({ ...accepted, serial: '0002D1FFFFFF' });
    expect(await stored()).toMatchObject({ serial: accepted.serial, unexpectedSerial: null });
  });

  test('does not note its failure again over a later success', async () => {
    await enrolled();
    const contacts = server.app.get(ContactRecords);
    const failure = new CameraError('unreachable', 'It does not answer.');
    await contacts.noteFailure(await stored(), failure);
    await server.api('POST', 'cameras/cam/probe');
    await contacts.noteFailure(await stored(), failure);
    expect((await stored()).reach).toBe('online');
  });
});

test('a camera that a deployment holds is removed only by force', async () => {
  const { id } = await server.api('POST', 'cameras', { name: 'cam', ...dead });
  await server.api('POST', 'cameras/cam/agent-config');
  await server.db.deployment.create({ data: { cameraId: id, lock: id, retriesLeft: 0, dueAt: null } });
  expect((await server.request('DELETE', 'cameras/cam')).body).toMatchObject({
    detail: expect.stringMatching(/is changing cam.*anyway/),
    needs: 'force',
  });
  await server.api('DELETE', 'cameras/cam?force=true');
  expect([await server.db.camera.count(), await server.db.agent.count()]).toEqual([0, 0]);
});

test('exec runs the file once, and is audited', async () => {
  const camera = await enrolled();
  const sent: string[] = [];
  camera.fault = ({ argument }) => void sent.push(argument);
  camera.files.write('/mnt/flash/a&b', '#!/bin/sh\n', 0o755);
  await server.api('POST', 'cameras/cam/exec', { path: '/mnt/flash/a&b' });
  expect(sent.filter((path) => path.endsWith('method=exec&file=/mnt/flash/a%26b'))).toHaveLength(1);
  const [entry] = (await server.api('GET', 'audit')).items;
  expect(entry).toMatchObject({ action: 'camera.exec', subject: 'cam', detail: { path: '/mnt/flash/a&b' } });
});

describe('doctor', () => {
  async function troubles() {
    const { checks } = await server.api('POST', 'cameras/cam/doctor');
    return checks
      .filter(({ status }) => status === 'failed' || status === 'warning')
      .map(({ step, status, detail, cure, command }) => `${step} ${status}: ${detail} ${cure} ${command}`);
  }

  test.each<[CameraOptions, object, RegExp[]]>([
    [{}, {}, []],
    [{ delivery: 'sftp', https: true }, {}, []],
    [{ delivery: 'ftps', quirks: ['no-rename', 'terse-errors', 'closes-mid-batch'] }, {}, []],
    [{ runner: 'edge' }, { runner: 'edge' }, []],
    [{}, { password: 'wrong' }, [/^login failed.*--password-stdin/]],
    [{ quirks: ['low-privilege'] }, {}, [/^admin failed/]],
    [{ https: true, quirks: ['old-tls'] }, {}, [/^reach failed.*--legacy-tls/]],
    [{ quirks: ['active-only'] }, {}, [/^folder failed.*passive/]],
    [{}, { taskDir: '/srv/nowhere/task' }, [/^folder failed.*--task-dir/]],
    [{ quirks: ['no-getparam'] }, {}, [/^identity warning/, /^clock warning/]],
    [{ quirks: ['clock-2000'] }, {}, [/^clock warning.*days behind.*NTP/]],
    [{ timeZone: 'Asia/Taipei' }, { timeZone: 'UTC' }, [/^clock warning.*480 min ahead.*--time-zone/]],
  ])('examines %j, known as %j, and leaves nothing behind', async (options, settings, expected) => {
    const camera = await enrolled(options, settings);
    const before = camera.files.list(TASK_DIR);
    expect(await troubles()).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
    expect([camera.files.list(TASK_DIR), camera.reloads]).toEqual([before, 0]);
  });

  test('clears up after a write that the full disk cut short', async () => {
    const camera = await enrolled();
    const before = camera.files.list(TASK_DIR);
    camera.fault = () => 'disk-full';
    expect(await troubles()).toEqual([expect.stringMatching(/^folder failed.*space/)]);
    expect(camera.files.list(TASK_DIR)).toEqual(before);
  });

  test('leaves FTP off until it is asked to switch it on', async () => {
    await enrolled({ quirks: ['ftp-off'] });
    expect(await troubles()).toEqual([expect.stringMatching(/^files failed.*enable-ftp/)]);
    expect(await server.api('POST', 'cameras/cam/enable-ftp')).toEqual({ changed: true });
    expect(await troubles()).toEqual([]);
  });

  test('writes a report that does not tell whose camera it is', async () => {
    const camera = await enrolled({ username: 'installer' }, { ftpPort: dead.httpPort });
    const file = join(server.folder, 'report.json');
    const { code, stdout } = await server.cli(['cameras', 'doctor', 'cam', '--report', file]);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/FAILED +files +FTP 127.0.0.1/)]);
    const report = readFileSync(file, 'utf8');
    expect(report).toContain(camera.firmware);
    for (const telling of [camera.host, camera.serial, camera.password, 'installer']) {
      expect(report).not.toContain(telling);
    }
  });
});

test('discovery tells cameras from other servers, and gives a login only to cameras, and only if typed', async () => {
  const [known, fresh] = [await enrolled(), await started({ index: 1 })];
  const logins: unknown[] = [];
  const printer = createServer((request, response) => {
    logins.push(request.headers.authorization);
    response.writeHead(401, { 'www-authenticate': 'Basic realm="printer"' }).end();
  });
  await new Promise<void>((resolve) => printer.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void printer.close());
  const ports = [known.httpPort, fresh.httpPort, (printer.address() as { port: number }).port, dead.httpPort];
  let loggedIn = 0;
  known.fault = () => void loggedIn++;

  expect(await server.api('POST', 'cameras/discover', { range: '127.0.0.1', ports })).toMatchObject({
    tried: 4,
    items: [
      { isCamera: true, knownAs: 'cam' },
      { isCamera: true, knownAs: null, model: null },
      { isCamera: false },
    ],
  });
  expect(loggedIn).toBe(0);
  const login = { username: 'root', password: fresh.password };
  const { items } = await server.api('POST', 'cameras/discover', { range: '127.0.0.1/32', ports, login });
  expect(items.map(({ serial }) => serial)).toEqual([known.serial, fresh.serial, null]);
  expect(logins).toEqual([undefined, undefined]);
});

describe('adopt', () => {
  const FILES = {
    [`${TASK_DIR}/alarm.xml`]: taskFile(['/mnt/flash/send']).replaceAll('\n', '\r\n'),
    '/mnt/flash/send': [
      'echo {{ text }} >> /mnt/flash/sent.log',
      '# /mnt/flash/old.sh',
      '/usr/bin/event_media_snapshot trigger /mnt/flash/conf/snap.conf',
      '/mnt/flash/shared.sh\n',
    ].join('\n'),
    '/mnt/flash/conf/snap.conf': [
      'INSTANCE_NAME="S0"\nSTREAM_SOURCE="1"\nPRE_TRIG_NUM="1"\nPOS_TRIG_NUM="1"',
      'FILE_NAME="snap"\nFOLDER="/mnt/ramdisk/snap"\n',
    ].join('\n'),
  };
  const BYSTANDERS = {
    [`${TASK_DIR}/User1.xml`]: taskFile(['/mnt/flash/shared.sh']),
    '/mnt/flash/shared.sh': '#!/bin/sh\n',
    '/mnt/flash/old.sh': '#!/bin/sh\n',
    '/mnt/flash/sent.log': 'text\n',
  };

  async function configuredByHand(options: CameraOptions = {}) {
    const camera = await enrolled(options);
    for (const [path, text] of Object.entries({ ...FILES, ...BYSTANDERS }))
      camera.files.write(path, text, 0o755);
    return camera;
  }

  async function rollOut(change: object) {
    const { id } = await server.api('POST', 'rollouts', { ...change, select: 'name=cam' });
    await eventually(async () =>
      expect((await server.api('GET', `rollouts/${id}`)).state).not.toBe('running'),
    );
    expect((await server.api('GET', `rollouts/${id}`)).cameras).toMatchObject([{ state: 'succeeded' }]);
  }

  test('makes a template that is in step with the camera, and whose removal takes only its own files', async () => {
    const camera = await configuredByHand();
    const verbs = new Set<string>();
    camera.fault = ({ verb }) => void verbs.add(verb);
    const { paths, warnings } = await server.json('cameras', 'adopt', 'cam');
    expect(paths).toEqual(Object.keys(FILES));
    expect(warnings.join()).toMatch(/sent.log was left out.*shared.sh was left out/);
    expect((await server.api('POST', 'cameras/cam/drift-check')).drift).toEqual([]);
    await rollOut({ template: 'cam-tasks' });
    expect([camera.reloads, verbs.has('STOR'), verbs.has('DELE')]).toEqual([0, false, false]);

    const { items } = await server.api('GET', 'cameras?select=template=cam-tasks');
    expect(items).toMatchObject([{ state: 'synced', templates: [{ name: 'cam-tasks', version: 1 }] }]);
    expect((await server.request('DELETE', 'cameras/cam')).body.detail).toMatch(/still has.*cam-tasks/);
    expect((await server.request('POST', 'cameras/cam/adopt', { template: 'again' })).status).toBe(409);

    await rollOut({ template: 'cam-tasks', remove: true });
    const left = Object.keys({ ...FILES, ...BYSTANDERS }).filter((path) => camera.files.read(path));
    expect(left).toEqual(Object.keys(BYSTANDERS));
  });

  test('shares a name only between cameras with the same files, and waits for deployments', async () => {
    const adopt = (options = {}) =>
      server.request('POST', 'cameras/cam/adopt', { template: 'shared', ...options });
    await configuredByHand();
    expect((await adopt({ dryRun: true })).body.version).toBeNull();
    expect(await server.db.ownedFile.count()).toBe(0);
    expect((await adopt()).body.version).toBe(1);
    await server.api('PATCH', 'cameras/cam', { name: 'first' });

    const second = await configuredByHand({ index: 1, delivery: 'sftp' });
    second.files.write(`${TASK_DIR}/extra.xml`, taskFile(['/bin/true']));
    expect((await adopt()).body.detail).toMatch(/exists, with other files/);
    const { id } = await settled();
    await server.db.deployment.create({ data: { cameraId: id, lock: id, retriesLeft: 0, dueAt: null } });
    expect((await adopt({ files: ['alarm.xml'] })).body.detail).toMatch(/in progress/);
    await server.db.deployment.deleteMany({ where: { lock: id } });
    expect((await adopt({ files: ['alarm.xml'] })).body.version).toBe(1);
  });
});

test('a removal that loses a deadlock with a worker is tried again', async () => {
  const { id } = await server.api('POST', 'cameras', { name: 'contested', ...dead });
  const worker = await server.db.pool.connect();
  onTestFinished(() => worker.release(true));
  await worker.query('INSERT INTO "LogCursor" ("cameraId") VALUES ($1) ON CONFLICT DO NOTHING', [id]);
  // Whoever looks for the deadlock first is undone, and that shall be the removal.
  await worker.query("BEGIN; SET LOCAL deadlock_timeout = '1min'");
  await worker.query('SELECT FROM "LogCursor" WHERE "cameraId" = $1 FOR UPDATE', [id]);

  const removal = server.request('DELETE', 'cameras/contested');
  await worker.query(`DO $$ BEGIN
    WHILE NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))) LOOP
      PERFORM pg_sleep(0.01);
    END LOOP;
    PERFORM FROM "Camera" WHERE id = '${id}' FOR KEY SHARE;
  END $$; COMMIT`);
  expect((await removal).status).toBe(204);
});

test('a deadlock in a statement of plain SQL is tried again', async () => {
  let tries = 0;
  const deadlock = () => server.db.$executeRaw`DO $$ BEGIN RAISE deadlock_detected; END $$`;
  await despiteDeadlocks(async () => ++tries > 1 || deadlock());
  expect(tries).toBe(2);
});
