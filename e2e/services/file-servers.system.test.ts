import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { TASK_DIR, type CameraAccess } from '#camera-client';
import { cameraWithClient, clientOf, taskFile } from '../../apps/simulator/testing/cameras.ts';
import { exerciseFiles } from '../testing/camera-files-contract.ts';
import {
  startPureFtpd,
  startSshd,
  startVsftpd,
  TINY_DISK,
  type FileServer,
} from '../testing/file-servers.ts';

function accessTo(
  { port, username, password }: FileServer,
  delivery: CameraAccess['delivery'],
): CameraAccess {
  return { host: '127.0.0.1', httpPort: 0, https: false, delivery, filePort: port, username, password };
}

describe.each([
  ['vsftpd', 'ftp', () => startVsftpd()],
  ['vsftpd with TLS', 'ftps', () => startVsftpd({ tls: true })],
  ['pure-ftpd', 'ftp', startPureFtpd],
  ['OpenSSH', 'sftp', startSshd],
] as const)('%s', (_name, delivery, start) => {
  let server: FileServer;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server?.stop());
  const clientWith = (changes = {}) => clientOf({ ...accessTo(server, delivery), ...changes });

  test('serves every call', async () => {
    expect(await exerciseFiles(await clientWith().openFiles())).toEqual({ rename: true, chmod: true });
  });

  test('stores the very bytes, and the execute bit', async () => {
    const files = await clientWith().openFiles();
    await files.write('/mnt/flash/run', Buffer.from('#!/bin/sh\r\n\n'));
    await files.makeExecutable('/mnt/flash/run');
    expect(readFileSync(join(server.root, 'mnt/flash/run'), 'utf8')).toBe('#!/bin/sh\r\n\n');
    expect(statSync(join(server.root, 'mnt/flash/run')).mode & 0o777).toBe(0o755);
  });

  test('never passes off what it may not read as absent', async () => {
    const dir = join(server.root, 'guarded');
    mkdirSync(join(dir, 'closed'), { recursive: true });
    mkdirSync(join(dir, 'unlisted'), { mode: 0o711 });
    for (const name of ['a.xml', '.hidden', 'closed/a.xml', 'unlisted/a.xml']) {
      writeFileSync(join(dir, name), 'x', { mode: 0o600 });
    }
    chmodSync(join(dir, 'closed'), 0o700);
    const files = await clientWith().openFiles();
    const refused = { name: 'CameraError', transient: false };
    for (const name of ['a.xml', '.hidden', 'closed/a.xml', 'unlisted/a.xml']) {
      await expect(files.read(`/guarded/${name}`), name).rejects.toMatchObject(refused);
    }
    await expect(files.list('/guarded/closed')).rejects.toMatchObject(refused);
    await expect(files.remove('/guarded/a.xml')).rejects.toMatchObject(refused);
    await expect(files.ensureDir('/guarded/new')).rejects.toMatchObject(refused);
    await expect(files.rename('/guarded/absent', '/tmp/a')).rejects.toMatchObject(refused);
  });

  test('reports a full disk, and goes on', async () => {
    const files = await clientWith().openFiles();
    await files.write(`${TINY_DISK}/first`, randomBytes(60_000));
    await expect(files.write(`${TINY_DISK}/second`, randomBytes(10_000))).rejects.toMatchObject({
      code: 'disk-full',
      transient: false,
    });
    expect(await files.rename(`${TINY_DISK}/first`, '/tmp/other-disk')).toBe(false);
  });

  test('names a wrong password without showing it', async () => {
    const error = await clientWith({ password: 'not-the-one' })
      .openFiles()
      .catch((error) => error);
    expect(error).toMatchObject({ code: 'login', transient: false });
    expect(error.message).toContain(`127.0.0.1:${server.port}`);
    expect(error.message).not.toContain('not-the-one');
  });

  if (delivery === 'ftp') {
    test('reads a file whose name is Latin-1', async () => {
      writeFileSync(Buffer.from(join(server.root, 'tmp/dør.xml'), 'latin1'), 'x');
      const files = await clientWith().openFiles();
      expect(await files.list('/tmp')).toContainEqual({ name: 'dør.xml', size: 1, isFile: true });
      expect(await files.read('/tmp/dør.xml')).toEqual(Buffer.from('x'));
    });

    test('says that it has no TLS', async () => {
      await expect(clientWith({ delivery: 'ftps' }).openFiles()).rejects.toMatchObject({ code: 'tls' });
    });
  } else {
    test('learns the pin that other tools show, and holds to it', async () => {
      const client = clientWith();
      await client.openFiles();
      const [program, args] =
        delivery === 'sftp'
          ? ['ssh-keygen', ['-l', '-f', join(server.root, '../host-key.pub')]]
          : [
              'openssl',
              ['x509', '-noout', '-fingerprint', '-sha256', '-in', join(server.root, '../tls.pem.crt')],
            ];
      expect((await promisify(execFile)(program, args)).stdout).toContain(client.pins[delivery]);
      await clientWith({ pins: client.pins }).openFiles();
      await expect(clientWith({ pins: { [delivery]: 'AA' } }).openFiles()).rejects.toMatchObject({
        code: 'pin-mismatch',
      });
    });
  }
});

async function vsftpd(options?: Parameters<typeof startVsftpd>[0]) {
  const server = await startVsftpd(options);
  onTestFinished(() => server.stop());
  return server;
}

test('a vsftpd that may neither rename nor chmod still serves', async () => {
  const server = await vsftpd({ settings: ['cmds_denied=RNFR,PASV', 'chmod_enable=NO'] });
  const files = await clientOf(accessTo(server, 'ftp')).openFiles();
  expect(await exerciseFiles(files)).toEqual({ rename: false, chmod: false });
});

test('a vsftpd with no passive mode is named as such', async () => {
  const files = await clientOf(accessTo(await vsftpd({ settings: ['pasv_enable=NO'] }), 'ftp')).openFiles();
  await expect(files.list('/')).rejects.toMatchObject({ code: 'active-only' });
});

test('a server that insists on TLS is not taken for a wrong password', async () => {
  const client = clientOf(accessTo(await vsftpd({ tls: true }), 'ftp'));
  await expect(client.openFiles()).rejects.toMatchObject({
    code: 'tls',
    message: expect.stringContaining('ftps'),
  });
});

test('a virtual camera behind vsftpd loads what is uploaded', async () => {
  const { root: folder, port: ftpPort, username, password } = await vsftpd();
  const { camera, client } = await cameraWithClient({ folder, ftpPort, username, password });
  const files = await client.openFiles();
  await files.write(`${TASK_DIR}/door.xml`, Buffer.from(taskFile(['/bin/true'])));
  await files.write(`${TASK_DIR}/User1.xml`, Buffer.from(taskFile(['/bin/true'])));
  await client.reload();
  expect([...camera.loadedTasks.keys()]).toContain('door.xml');
  await camera.factoryReset();
  expect(await files.read(`${TASK_DIR}/door.xml`)).toBeNull();
});
