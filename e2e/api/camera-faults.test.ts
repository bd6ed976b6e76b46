import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { TASK_DIR } from '#camera-client';
import type { Fault, VirtualCamera } from '../../apps/simulator/index.ts';
import { cameraWithClient, clientOf } from '../../apps/simulator/testing/cameras.ts';

const BYTES = Buffer.from('0123456789');

function strike(camera: VirtualCamera, verb: string, fault: Fault, times = Infinity) {
  camera.fault = (command) => (command.verb === verb && times-- > 0 ? fault : undefined);
}

function record(camera: VirtualCamera) {
  const verbs: string[] = [];
  camera.fault = ({ verb }) => void verbs.push(verb);
  return verbs;
}

describe.each(['ftp', 'ftps', 'sftp'] as const)('over %s', (delivery) => {
  const cuts = ['cut-before', 'cut-after'] as const;

  test.each(
    cuts.flatMap((fault) =>
      ['PASS', 'MKD', 'STOR', 'SITE', 'RNTO', 'RETR', 'LIST', 'DELE'].map((verb) => [fault, verb] as const),
    ),
  )('one %s %s is made good', async (fault, verb) => {
    const { camera, client } = await cameraWithClient({ delivery });
    let struck = false;
    camera.fault = (command) => (command.verb === verb && !struck && (struck = true) ? fault : undefined);
    const files = await client.openFiles();
    await files.ensureDir('/tmp/a');
    await files.write('/tmp/a/new', BYTES);
    expect(await files.makeExecutable('/tmp/a/new')).toBe(true);
    expect(await files.rename('/tmp/a/new', '/tmp/a/run')).toBe(true);
    expect(await files.read('/tmp/a/run')).toEqual(BYTES);
    expect(await files.list('/tmp/a')).toEqual([{ name: 'run', size: 10, isFile: true }]);
    expect(camera.files.stat('/tmp/a/run')?.mode).toBe(0o755);
    await files.remove('/tmp/a/run');
    expect([struck, camera.files.list('/tmp/a')]).toEqual([true, []]);
  });

  test.each([
    ['cut-before', 'connection-lost'],
    ['disk-full', 'disk-full'],
  ] as const)('a lasting %s fails an upload and leaves half the file', async (fault, code) => {
    const { camera, client } = await cameraWithClient({ delivery });
    strike(camera, 'STOR', fault);
    await expect((await client.openFiles()).write('/tmp/a', BYTES)).rejects.toMatchObject({ code });
    expect(camera.files.read('/tmp/a')?.toString()).toBe('01234');
  });

  test('closing the client ends a transfer that hangs, and those that wait behind it', async () => {
    const { camera, client } = await cameraWithClient({ delivery });
    const files = await client.openFiles();
    camera.fault = ({ verb }) => (verb === 'STOR' ? (client.close(), 'hang') : undefined);
    const results = await Promise.allSettled([files.write('/tmp/a', BYTES), files.list('/')]);
    expect(results).toMatchObject(
      Array(2).fill({ reason: { message: expect.stringContaining('cancelled') } }),
    );
  });

  test('a file that cannot be read is not absent', async () => {
    const { camera, client } = await cameraWithClient({ delivery, quirks: ['terse-errors'] });
    camera.files.write('/tmp/locked', 'x', 0);
    await expect((await client.openFiles()).read('/tmp/locked')).rejects.toThrow('/tmp/locked');
  });

  test('a wrong password is tried once', async () => {
    const { camera } = await cameraWithClient({ delivery });
    const verbs = record(camera);
    await expect(clientOf({ ...camera.access, password: 'x' }).openFiles()).rejects.toMatchObject({
      code: 'login',
    });
    expect(verbs.filter((verb) => verb === 'PASS')).toHaveLength(1);
  });
});

test('after a hang has run into its deadline, the next call has a new connection', async () => {
  const { camera, client } = await cameraWithClient();
  const files = await client.openFiles();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  camera.fault = ({ verb }) => (verb === 'STOR' ? (vi.advanceTimersByTime(600_000), 'hang') : undefined);
  await expect(files.write('/tmp/a', BYTES)).rejects.toMatchObject({ code: 'timeout' });
  vi.useRealTimers();
  expect(await files.read('/tmp/a')).toBeNull();
});

test.each([
  ['cut-before', 0],
  ['cut-after', 1],
] as const)('a reload that meets a %s is reported, never repeated', async (fault, reloads) => {
  const { camera, client } = await cameraWithClient();
  strike(camera, 'GET', fault, 1);
  await expect(client.reload()).rejects.toMatchObject({ code: 'connection-lost' });
  expect(camera.reloads).toBe(reloads);
});

test.each(['ftps', 'sftp'] as const)('new keys stop HTTPS and %s before any password', async (delivery) => {
  const { camera, client } = await cameraWithClient({ delivery, https: true });
  await Promise.all([client.reload(), client.openFiles()]);
  expect(Object.keys(client.pins).sort()).toEqual([delivery, 'https'].sort());

  const { camera: restarted } = await cameraWithClient({ delivery, https: true });
  const pinned = clientOf({ ...restarted.access, pins: client.pins });
  await Promise.all([pinned.reload(), pinned.openFiles()]);

  camera.replaceKeys();
  const verbs = record(camera);
  await expect(client.reload()).rejects.toMatchObject({ code: 'pin-mismatch', transient: false });
  await expect(client.openFiles()).rejects.toMatchObject({ code: 'pin-mismatch', transient: false });
  expect(verbs).toEqual(delivery === 'ftps' ? ['AUTH'] : []);
});

test('FTP sends no command that a deployment can do without', async () => {
  const { camera, client } = await cameraWithClient();
  const verbs = record(camera);
  const files = await client.openFiles();
  await files.list(TASK_DIR);
  await files.ensureDir(TASK_DIR);
  await files.write('/tmp/a', BYTES);
  await files.rename('/tmp/a', `${TASK_DIR}/a`);
  await files.read(`${TASK_DIR}/a`);
  expect(verbs.join(' ')).toBe('USER PASS TYPE CWD PASV LIST PASV STOR RNFR RNTO PASV RETR');
});
