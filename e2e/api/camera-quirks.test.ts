import { describe, expect, test } from 'vitest';
import { newLogLines, parseLogLine, readReloadLog, TASK_DIR, type CameraClient } from '#camera-client';
import { QUIRKS, type CameraOptions, type Quirk } from '../../apps/simulator/index.ts';
import { cameraWithClient, clientOf, taskFile } from '../../apps/simulator/testing/cameras.ts';
import { exerciseFiles } from '../testing/camera-files-contract.ts';
import { eventually } from '../testing/programs.ts';

const withQuirk = (quirk: Quirk, options?: CameraOptions) =>
  cameraWithClient({ quirks: [quirk], ...options });

async function reloadAndJudge(client: CameraClient) {
  const before = await client.readLog();
  await client.reload();
  return () =>
    client.readLog().then((after) => readReloadLog(newLogLines(before, after).lines, ['door.xml']));
}

/** What a deployment needs of a camera. Returns which optional file calls it had. */
async function expectToWork(options: CameraOptions) {
  const { camera, client } = await cameraWithClient(options);
  expect(await client.taskVersion()).toEqual({
    manager: '0.1.0.2',
    supported: expect.stringMatching(/^010[12]$/),
  });
  expect((await client.identify()).serial).toBe(
    options.quirks?.includes('no-getparam') ? null : camera.serial,
  );
  const files = await client.openFiles();
  const optional = await exerciseFiles(files);
  expect(await files.list(TASK_DIR)).toContainEqual(expect.objectContaining({ name: 'User1.xml' }));
  await files.write(`${TASK_DIR}/door.xml`, Buffer.from(taskFile(['/usr/bin/logger opened'])));
  for (let round = 0; round < 2; round++) {
    const verdict = await reloadAndJudge(client);
    await eventually(async () => expect(await verdict()).toEqual({ reloaded: true, rejections: [] }));
  }
  camera.setInput('di', 0, 'trigger');
  await eventually(async () =>
    expect((await client.readLog()).map(parseLogLine)).toContainEqual(
      expect.objectContaining({ tag: 'root', message: 'opened' }),
    ),
  );
  return optional;
}

/** Each of these has a test of its own below. */
const STOPPERS: Quirk[] = ['low-privilege', 'old-tls', 'ftp-off', 'reload-ignored', 'active-only'];
const harmless = (Object.keys(QUIRKS) as Quirk[]).filter((quirk) => !STOPPERS.includes(quirk));

describe('the client does its whole job', () => {
  test.each<CameraOptions>([
    { auth: 'basic', password: 'på:ss "w\\ord"' },
    { auth: 'digest', password: 'på:ss "w\\ord"' },
    { delivery: 'ftps', https: true },
    { delivery: 'sftp' },
    { runner: 'edge' },
  ])('on %j', async (options) => expect(await expectToWork(options)).toEqual({ rename: true, chmod: true }));

  test.each(harmless)('despite %s', async (quirk) => {
    expect(await expectToWork({ quirks: [quirk], auth: 'digest' })).toEqual({
      rename: quirk !== 'no-rename' && quirk !== 'rename-keeps-target',
      chmod: quirk !== 'no-chmod',
    });
  });

  test('despite all of them at once', async () => {
    const quirks = harmless.filter((quirk) => quirk !== 'no-pasv' && quirk !== 'sftp-only');
    expect(await expectToWork({ quirks })).toEqual({ rename: false, chmod: false });
  });

  test.each<Quirk>(['no-rename', 'rename-keeps-target'])('over SFTP despite %s', async (quirk) => {
    const optional = await expectToWork({ quirks: ['sftp-only', 'no-chmod', quirk] });
    expect(optional).toEqual({ rename: false, chmod: false });
  });
});

describe('the client names what stops it', () => {
  test('low-privilege', async () => {
    const { client } = await withQuirk('low-privilege');
    for (const call of [() => client.reload(), () => client.readLog(), () => client.taskVersion()]) {
      await expect(call()).rejects.toMatchObject({ code: 'forbidden', transient: false });
    }
    await expect(client.setParams({ network_ftp_enable: '1' })).rejects.toThrow(/administrator/);
  });

  test('old-tls, until it is allowed', async () => {
    const { camera, client } = await withQuirk('old-tls', { https: true, delivery: 'ftps' });
    const failure = { code: 'tls', message: expect.stringContaining('legacy TLS') };
    await expect(client.taskVersion()).rejects.toMatchObject(failure);
    await expect(client.openFiles()).rejects.toMatchObject(failure);
    const lenient = clientOf({ ...camera.access, legacyTls: true });
    expect((await lenient.identify()).serial).toBe(camera.serial);
    expect(await (await lenient.openFiles()).list(TASK_DIR)).toHaveLength(4);
  });

  test('ftp-off, until it is switched on', async () => {
    const { client } = await withQuirk('ftp-off');
    expect((await client.identify()).ftpEnabled).toBe(false);
    await expect(client.openFiles()).rejects.toMatchObject({
      code: 'unreachable',
      message: expect.stringContaining('FTP may be off'),
    });
    await client.setParams({ network_ftp_enable: '1' });
    expect(await (await client.openFiles()).list(TASK_DIR)).toHaveLength(4);
  });

  test('reload-ignored, though an old reload line is in the log', async () => {
    const { camera, client } = await withQuirk('reload-ignored');
    camera.writeLog('[EVENT MGR]', 'reload config file');
    expect((await (await reloadAndJudge(client))()).reloaded).toBe(false);
  });

  test('active-only', async () => {
    const { client } = await withQuirk('active-only');
    await expect((await client.openFiles()).list(TASK_DIR)).rejects.toMatchObject({
      code: 'active-only',
      transient: false,
    });
  });
});

describe('what the client reads', () => {
  test('a whole identity', async () => {
    const { client } = await cameraWithClient({
      timeZone: 'Asia/Taipei',
      quirks: ['clock-2000', 'sftp-only'],
    });
    expect(await client.identify()).toEqual({
      serial: '0002D1A00001',
      model: 'IB8369A',
      firmware: 'IB8369A-VVTK-0102a',
      capabilities: { di: 1, do: 1, motion: 5, pir: 0, vi: 0, videoIn: 1 },
      serverTypes: { 0: 'email', 3: 'ns' },
      clock: expect.stringMatching(/^2000-01-01T00:0\d:\d\d$/),
      timeZoneIndex: 320,
      ftpEnabled: false,
      sftpSupported: true,
    });
  });

  test('the rest, where one unknown key spoils a reply', async () => {
    const { client } = await cameraWithClient({
      index: 4,
      quirks: ['sparse-parameters', 'unknown-key-spoils-reply'],
    });
    expect(await client.identify()).toMatchObject({
      model: 'IP9171-HP(v2)',
      timeZoneIndex: null,
      sftpSupported: null,
    });
    expect(await client.getParams(['system_hostname', 'no_such_key', 'syslog_serverip'])).toEqual({
      system_hostname: "Kamera ved søndre port, l'entrée",
      syslog_serverip: '',
    });
  });

  test('a log of mixed bytes', async () => {
    const { camera, client } = await withQuirk('log-garbage');
    expect(await client.readLog()).toEqual(camera.log);
    expect(camera.log.join()).toContain('døren er åpen \0 \x1b');
  });

  test('a gap where the log rotated', async () => {
    const { camera, client } = await withQuirk('small-log');
    const before = await client.readLog();
    for (let line = 0; line < 25; line++) camera.writeLog('test', `line ${line}`);
    expect(newLogLines(before, await client.readLog())).toEqual({ lines: camera.log, gap: true });
  });

  test.each([
    ['a broken file', '<eventmgr version="0101">', true],
    ['a newer version', taskFile(['/bin/true'], { version: '0103' }), true],
    ['an invalid part', taskFile(['/bin/true']).replace('c0<', 'c7<'), true],
    ['too many slots', taskFile(['/bin/true'], { maxProcess: 9 }), true],
    ['just enough slots', taskFile(['/bin/true'], { maxProcess: 8 }), false],
  ])('the verdict on %s', async (_name, text, rejected) => {
    for (const runner of ['firmware', 'edge'] as const) {
      const { camera, client } = await cameraWithClient({ runner });
      camera.files.write(`${TASK_DIR}/door.xml`, text);
      const { reloaded, rejections } = await (await reloadAndJudge(client))();
      expect({ reloaded, rejected: rejections.length > 0 }).toEqual({ reloaded: true, rejected });
    }
  });
});
