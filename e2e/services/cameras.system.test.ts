import { chownSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { TASK_DIR } from '#camera-client';
import { startVirtualCamera } from '../../apps/simulator/index.ts';
import { taskFile } from '../../apps/simulator/testing/cameras.ts';
import { startPureFtpd, startSshd, startVsftpd } from '../testing/file-servers.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;

beforeAll(async () => {
  server = await startTestServer({ cameraTimeoutSeconds: 60 });
});
afterAll(() => server.stop());

test.each([
  ['vsftpd', 'ftp', () => startVsftpd()],
  ['pure-ftpd', 'ftp', startPureFtpd],
  ['OpenSSH', 'sftp', startSshd],
])('doctor and adopt work against %s', async (name, delivery, start) => {
  const files = await start();
  onTestFinished(() => files.stop());
  const { root, username, password, port: ftpPort } = files;
  const camera = await startVirtualCamera({ folder: root, username, password, timeZone: 'UTC' });
  onTestFinished(() => camera.stop());
  const { host, httpPort } = camera;
  await server.api('POST', 'cameras', { name, host, httpPort, ftpPort, delivery, username, password });
  camera.files.write(`${TASK_DIR}/alarm.xml`, taskFile(['/mnt/flash/send']));
  camera.files.write('/mnt/flash/send', '#!/bin/sh\nls /mnt/flash/clips /mnt/flash/gone/file\n', 0o755);
  camera.files.makeDir('/mnt/flash/clips');

  const troubles = async () =>
    (await server.api('POST', `cameras/${name}/doctor`)).checks.filter(({ status }) => status !== 'ok');
  const before = readdirSync(join(root, TASK_DIR));
  expect(await troubles()).toEqual([]);
  expect(readdirSync(join(root, TASK_DIR))).toEqual(before);

  const { paths } = await server.api('POST', `cameras/${name}/adopt`, { template: 'alarm' });
  expect(paths).toEqual([`${TASK_DIR}/alarm.xml`, '/mnt/flash/send']);

  chownSync(join(root, TASK_DIR), 0, 0);
  expect(await troubles()).toMatchObject([{ step: 'folder', status: 'failed' }]);
});
