import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startVirtualCamera } from '../../apps/simulator/index.ts';
import { startPureFtpd, startSshd, startVsftpd } from '../testing/file-servers.ts';
import { rollOut, taskPath } from '../testing/fleet.ts';
import { SHARED } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';
import { expectToHold, installOldVersion, pushVersions, rejectingNewVersion } from '../testing/upgrade.ts';

const EXAMPLE = join(SHARED, 'guide-examples/9.2.xml');
let server: TestServer;

beforeAll(async () => {
  server = await startTestServer();
  await pushVersions(server);
  await server.json('templates', 'push', EXAMPLE, '--name', 'example');
});
afterAll(() => server.stop());

test.each([
  ['vsftpd', 'ftp', () => startVsftpd()],
  ['vsftpd-tls', 'ftps', () => startVsftpd({ tls: true })],
  ['vsftpd-without-rename', 'ftp', () => startVsftpd({ settings: ['cmds_denied=RNFR,RNTO'] })],
  ['pure-ftpd', 'ftp', () => startPureFtpd()],
  ['openssh', 'sftp', () => startSshd()],
])(
  "%s takes the guide's example 9.2, an upgrade, its undoing and a removal",
  async (name, delivery, start) => {
    const files = await start();
    const { username, password } = files;
    // The virtual camera plays only the event manager, on the real server's folder.
    const camera = await startVirtualCamera({ name, folder: files.root, username, password });
    onTestFinished(() => camera.stop().then(() => files.stop()));
    const { host, httpPort } = camera;
    await server.api('POST', 'cameras', {
      name,
      host,
      httpPort,
      username,
      password,
      delivery,
      ftpPort: files.port,
    });

    const rollout = await server.json('rollout', 'start', 'example', '--camera', name, '--wait');
    expect(rollout.cameras).toMatchObject([{ state: 'succeeded', warnings: [] }]);
    expect(readFileSync(join(files.root, taskPath('9.2.xml')))).toEqual(readFileSync(EXAMPLE));
    expect(camera.loadedTasks.has('9.2.xml')).toBe(true);
    await rollOut(server, 'example', [camera], { remove: true });
    expect([camera.files.read(taskPath('9.2.xml')), camera.loadedTasks.has('9.2.xml')]).toEqual([
      null,
      false,
    ]);

    await installOldVersion(server, [camera]);
    camera.fault = rejectingNewVersion(camera, () => undefined);
    expect((await rollOut(server, 'door', [camera])).cameras).toMatchObject([
      { state: 'failed', cause: 'rejected' },
    ]);
    await expectToHold(server, camera, 1, 'undone');
    camera.fault = undefined;
    await rollOut(server, 'door', [camera]);
    await expectToHold(server, camera, 2, 'upgraded');
    expect(camera.files.stat('/mnt/flash/camfleet-staging')).toBeNull();
    expect((await server.api('POST', `cameras/${name}/drift-check`)).drift).toEqual([]);
  },
);
