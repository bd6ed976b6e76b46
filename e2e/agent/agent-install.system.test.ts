// A real camfleet-edge plays the firmware, in a mount namespace whose /mnt is the one behind a real vsftpd.
import { createHash } from 'node:crypto';
import {
  chownSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { TASK_DIR } from '#camera-client';
import { binaryOf, BUILD_DEADLINE_MS, buildStatic } from '../../apps/edge/static/testing/builds.ts';
import { FILE_OWNER, startVsftpd, type FileServer } from '../testing/file-servers.ts';
import { push, rollOut, taskFile } from '../testing/fleet.ts';
import { entriesOf } from '../testing/logs.ts';
import { eventually, freePort, launch, type Launched } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

// The shell stays as process 1, so the agent that the firmware starts ends with the namespace.
const IN_NAMESPACE = `set -e
mount --bind "$1/mnt" /mnt
mount --bind /bin/busybox /bin/sh
mount -t tmpfs tmpfs /run
mkdir /run/bin
/bin/busybox --install -s /run/bin
setpriv --reuid ${FILE_OWNER} --regid ${FILE_OWNER} --clear-groups env PATH=/run/bin "$1/bin/busybox" run --config "$1/firmware.json" &
wait $!`;

let server: TestServer;
let ftp: FileServer;
let firmware: Launched | undefined;
const onCamera = (path: string) => join(ftp.root, path);
const home = () => readdirSync(onCamera('/mnt/flash/camfleet')).sort();
const view = () => server.api('GET', 'cameras/door');
const install = (request = {}) => server.request('POST', 'cameras/door/agent', request);

async function powerOff() {
  await firmware?.stop('SIGKILL');
  await firmware?.finished;
}

async function boot() {
  const isolation = ['--mount', '--pid', '--fork', '--kill-child', '--mount-proc'];
  firmware = launch('unshare', [...isolation, 'sh', '-c', IN_NAMESPACE, 'sh', ftp.root]);
  await firmware.printed(/Ready: /);
}

async function sense(...words: string[]) {
  const sent = launch(binaryOf('x86_64'), ['signal', ...words, '--state-dir', onCamera('/tmp/state')]);
  expect((await sent.finished).code).toBe(0);
}

beforeAll(async () => {
  [server, ftp] = await Promise.all([startTestServer(), startVsftpd(), buildStatic()]);
  const { username, password } = ftp;
  const httpPort = await freePort();
  const ha1 = createHash('md5').update(`${username}:camera:${password}`).digest('hex');
  const config = {
    version: 1,
    camera: { id: 'firmware', name: 'firmware' },
    taskDir: TASK_DIR,
    stateDir: onCamera('/tmp/state'),
    http: { host: '127.0.0.1', port: httpPort, username, realm: 'camera', ha1 },
    device: { model: 'IB8369A', serial: '0002D1000001', inputs: { di: 1, motion: 3 } },
  };
  writeFileSync(onCamera('firmware.json'), JSON.stringify(config));
  mkdirSync(onCamera('/bin'));
  // It is also the program from which the processor is read.
  copyFileSync(binaryOf('x86_64'), onCamera('/bin/busybox'));
  await boot();
  const address = { host: '127.0.0.1', httpPort, ftpPort: ftp.port, username, password };
  await server.api('POST', 'cameras', { name: 'door', ...address, agentPort: await freePort() });
}, BUILD_DEADLINE_MS);

afterAll(async () => {
  await firmware?.stop('SIGKILL');
  await Promise.all([server.stop(), ftp.stop()]);
});

test('the launcher and the bridge need a slot each, and a first agent that never reports is taken off', async () => {
  const theirs = onCamera(`${TASK_DIR}/User1.xml`);
  writeFileSync(theirs, taskFile('/bin/true', { slots: 11 }));
  chownSync(theirs, FILE_OWNER, FILE_OWNER);
  const refusal = await install();
  expect([refusal.status, refusal.body.detail]).toEqual([409, expect.stringContaining('would use 13 slots')]);
  expect(readdirSync(onCamera('/mnt/flash'))).toEqual(['etc']);

  const failure = await install({
    bridge: false,
    binary: readFileSync('/bin/false', 'base64'),
    waitSeconds: 1,
  });
  expect(failure.body.detail).toMatch(/no heartbeat within 1 s.*removed from the camera again/s);
  expect([readdirSync(onCamera('/mnt/flash')), readdirSync(onCamera(TASK_DIR))]).toEqual([
    ['etc'],
    ['User1.xml'],
  ]);
  rmSync(theirs);
});

test(
  'the agent is installed, gets motion from the firmware, and runs each event once',
  { timeout: 240_000 },
  async () => {
    const onMotion = taskFile('/mnt/flash/count.sh').replace(/<(\/?)di\b/g, '<$1motion');
    await push(server, 'count', {
      'count.xml': onMotion,
      'count.sh': '#!/bin/sh\necho ran >>/mnt/flash/runs\n',
    });
    const deploy = async () =>
      expect((await rollOut(server, 'count', [{ name: 'door' }])).cameras).toMatchObject([
        { state: 'succeeded' },
      ]);
    const count = async (query: string) =>
      (await server.api('GET', `logs?query=${encodeURIComponent(query)}`)).items.length;
    let motions = 0;
    async function move() {
      motions += 1;
      await sense('motion', '0', 'trigger');
      await sense('motion', '0', 'normal');
      await eventually(async () => expect(await count('kind:input "motion 0: normal"')).toBe(motions));
      await eventually(() =>
        expect(readFileSync(onCamera('/mnt/flash/runs'), 'utf8')).toBe('ran\n'.repeat(motions)),
      );
    }
    await deploy();

    const first = await server.json('cameras', 'install-agent', 'door');
    expect(first).toMatchObject({ changed: true, architecture: 'x86_64', slots: 3 });
    const again = await Promise.all([install(), install()]);
    expect(again.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect(again.find(({ status }) => status === 200)!.body).toMatchObject({
      changed: false,
      release: first.release,
    });
    expect((await server.api('POST', 'cameras/door/drift-check')).drift).toEqual([]);
    await move();

    await server.api('PATCH', 'cameras/door', { runner: 'edge' });
    await deploy();
    await move();
    expect(await count('kind:start count.sh')).toBe(1);

    // A new config is a new release. The static agent then takes its files through the broker.
    await server.api('PATCH', 'cameras/door', { delivery: 'mqtt' });
    const { release } = (await install()).body;
    const installed = [
      `agent-${release}`,
      `config-${release}.json`,
      'errors.txt',
      'launch.sh',
      'state',
      'task',
    ];
    expect([release === first.release, home()]).toEqual([false, installed]);
    await deploy();

    const failure = await install({ binary: readFileSync('/bin/false', 'base64'), waitSeconds: 1 });
    expect(failure.body.detail).toMatch(/no heartbeat.*previous agent is running again/s);
    expect(home()).toEqual(installed);

    await powerOff();
    const offAt = Date.now();
    await boot();
    await eventually(async () => {
      const connections = await entriesOf(server, '"Connected to the broker"');
      expect(connections.filter(({ deviceTime }) => Date.parse(deviceTime!) >= offAt)).not.toEqual([]);
    });
    await move();
    await eventually(async () =>
      expect(await view()).toMatchObject({ state: 'synced', serial: '0002D1000001' }),
    );

    expect((await server.request('DELETE', 'cameras/door/agent')).body.detail).toMatch(/runs templates/);
    await server.api('PATCH', 'cameras/door', { runner: 'firmware', delivery: 'ftp' });
    expect(await server.json('cameras', 'uninstall-agent', 'door')).toEqual({ changed: true });
    expect([existsSync(onCamera('/mnt/flash/camfleet')), readdirSync(onCamera(TASK_DIR))]).toEqual([
      false,
      [],
    ]);
    expect((await view()).agent).toMatchObject({ online: false, revoked: true });
    await deploy();
    expect(readdirSync(onCamera(TASK_DIR))).toEqual(['count.xml']);
  },
);
