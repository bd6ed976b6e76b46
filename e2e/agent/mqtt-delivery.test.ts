import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Presence } from '../../apps/server/ingest/agents/presence.ts';
import { startVirtualCamera } from '../../apps/simulator/index.ts';
import { enrol, push, rollOut, rolloutEnded, taskFile, taskPath } from '../testing/fleet.ts';
import { CAMFLEET_EDGE, eventually, freePort, launch } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';
import { onTestEnd } from '../testing/test-end.ts';

const TASK = '/mnt/flash/camfleet/task/door.xml';
const SCRIPT = '/mnt/flash/door/run.sh';
/** Of several pieces. */
const script = (version: number) => `#!/bin/sh\n${`# version ${version}\n`.repeat(9000)}`;

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer();
  for (const version of [1, 2]) {
    await push(server, 'door', {
      'door.xml': taskFile(`${SCRIPT} ${version}`),
      'door/run.sh': script(version),
    });
  }
});
afterAll(() => server.stop());

const view = (name: string) => server.api('GET', `cameras/${name}`);
const expectCamera = (name: string, facts: object) =>
  eventually(async () => expect(await view(name)).toMatchObject(facts));
const deploy = async (name: string, options = {}) =>
  (await rollOut(server, 'door', [{ name }], options)).cameras[0];
const configOf = async (name: string) => (await server.api('POST', `cameras/${name}/agent-config`)).config;

async function startCamera(name: string, options = {}) {
  const camera = await startVirtualCamera({ name, ...options });
  onTestEnd(() => camera.stop());
  return camera;
}

/** Any use of its ports fails the test. */
async function cameraBehindNat(name: string, options = {}) {
  const camera = await startCamera(name, { runner: 'edge', ...options });
  const knocks: object[] = [];
  camera.fault = (command) => void knocks.push(command);
  onTestEnd(() => expect(knocks).toEqual([]));
  const { host, httpPort, ftpPort, password } = camera;
  await server.api('POST', 'cameras', {
    name,
    host,
    httpPort,
    ftpPort,
    password,
    runner: 'edge',
    delivery: 'mqtt',
  });
  await camera.installAgent(await configOf(name));
  await expectCamera(name, { agent: { online: true } });
  return camera;
}

test.concurrent(
  'a camera behind NAT is enrolled, planned for, upgraded, taken back and cleared through its agent',
  async () => {
    const camera = await cameraBehindNat('gate');
    expect(await deploy('gate', { version: 1 })).toMatchObject({ state: 'succeeded', changed: true });
    await expectCamera('gate', {
      state: 'synced',
      serial: camera.serial,
      model: camera.model,
      capabilities: { di: 1 },
    });
    expect((await server.api('POST', 'cameras/gate/doctor')).ok).toBe(true);

    const [plan] = (await server.api('POST', 'plan', { template: 'door', cameras: ['gate'] })).cameras;
    expect(plan).toMatchObject({ outcome: 'change', slots: 1, files: [{ path: SCRIPT }, { path: TASK }] });
    expect(plan.files[1].diff).toContain(`-    <process>${SCRIPT} 1`);

    for (const version of [2, 1]) {
      expect(await deploy('gate', { version })).toMatchObject({ state: 'succeeded', changed: true });
      expect(String(camera.files.read(SCRIPT))).toBe(script(version));
      expect(String(camera.loadedTasks.get('door.xml'))).toContain(`${SCRIPT} ${version}`);
    }
    expect(camera.files.stat(SCRIPT)!.mode).toBe(0o755);
    const reloads = () => camera.log.filter((line) => line.includes('reload config file')).length;
    expect(await deploy('gate', { version: 1 })).toMatchObject({ state: 'succeeded', changed: false });
    expect(reloads()).toBe(3);

    expect((await deploy('gate', { remove: true })).state).toBe('succeeded');
    expect([camera.files.list('/mnt/flash/camfleet/task'), camera.files.list('/mnt/flash/door')]).toEqual([
      [],
      [],
    ]);
  },
);

test.concurrent(
  "others' files and slots refuse a delivery, and an offline agent is tried again",
  async () => {
    const camera = await cameraBehindNat('yard');
    camera.files.write(TASK, taskFile('/bin/theirs'));
    expect(await deploy('yard')).toMatchObject({ state: 'refused', cause: 'not-ours' });
    camera.files.remove(TASK);
    camera.files.write('/mnt/flash/camfleet/task/theirs.xml', taskFile('/bin/theirs', { slots: 12 }));
    expect(await deploy('yard')).toMatchObject({ state: 'refused', cause: 'invalid' });
    expect(camera.files.read(SCRIPT)).toBeNull();
    camera.files.remove('/mnt/flash/camfleet/task/theirs.xml');

    await camera.goOffline();
    await expectCamera('yard', { state: 'offline' });
    const { id } = await server.api('POST', 'rollouts', { template: 'door', cameras: ['yard'], retries: 8 });
    await eventually(async () =>
      expect((await server.api('GET', `rollouts/${id}`)).cameras[0].cause).toBe('unreachable'),
    );
    await camera.goOnline();
    expect((await rolloutEnded(server, id)).state).toBe('succeeded');
  },
);

test.concurrent(
  'a power cut in the middle of a swap leaves one whole version, and the record says which',
  async () => {
    const camera = await cameraBehindNat('ramp');
    await deploy('ramp', { version: 1 });
    const held = () => [String(camera.files.read(SCRIPT)), String(camera.loadedTasks.get('door.xml'))];
    const whole = (version: number) => [script(version), taskFile(`${SCRIPT} ${version}`)];
    let afterBoot: string[] = [];
    const write = camera.files.write.bind(camera.files);
    camera.files.write = (path, ...rest) => {
      if (path !== TASK) return write(path, ...rest);
      camera.files.write = write;
      camera.reboot();
      afterBoot = held();
      throw new Error('the power is off');
    };

    const { state, reason } = await deploy('ramp', { version: 2, retries: 0 });
    expect(afterBoot).toEqual(whole(2));
    expect([state, reason]).toEqual(['failed', expect.stringContaining('The previous files were restored.')]);
    expect(held()).toEqual(whole(1));
    await expectCamera('ramp', { templates: [{ version: 1 }], drift: [] });
    expect((await deploy('ramp', { version: 2 })).state).toBe('succeeded');
  },
);

test.concurrent('a heartbeat tells the clock and the hashes, and hashes that differ are drift', async () => {
  const camera = await cameraBehindNat('shed', { quirks: ['clock-2000'] });
  await deploy('shed');
  const hash = createHash('sha256').update(camera.files.read(TASK)!).digest('hex');
  await expectCamera('shed', { agent: { files: { 'door.xml': hash } } });
  expect((await view('shed')).agent.clockOffsetSeconds).toBeLessThan(-25 * 365 * 86_400);

  camera.files.write(TASK, taskFile('/bin/edited'));
  camera.files.remove(SCRIPT);
  camera.reboot();
  await expectCamera('shed', { state: 'drifted', drift: [{ kind: 'edited', path: TASK }] });
  expect((await server.api('POST', 'cameras/shed/drift-check')).drift).toContainEqual({
    kind: 'missing',
    path: SCRIPT,
  });
  await server.api('POST', 'cameras/shed/repair');
  await expectCamera('shed', { state: 'synced', agent: { files: { 'door.xml': hash } } });
});

test.concurrent('a rotated or revoked login cuts the agent off, and is audited', async () => {
  const camera = await cameraBehindNat('dock');
  const old = await configOf('dock');
  const config = await server.json('cameras', 'rotate-agent', 'dock');
  expect(config.broker.password).not.toBe(old.broker.password);
  await eventually(() => expect(camera.log.join()).toMatch(/Lost the broker.*Not authorized/));
  await camera.installAgent(config);
  await expectCamera('dock', { agent: { online: true, revoked: false } });

  await server.api('POST', 'cameras/dock/agent-login/revoke', {});
  await eventually(() => expect(camera.log.join().match(/Lost the broker/g)).toHaveLength(2));
  await expectCamera('dock', { agent: { online: false, revoked: true } });
  const entries = await server.db.auditEntry.findMany({ where: { subject: 'dock' }, orderBy: { id: 'asc' } });
  const audit = JSON.stringify(entries);
  expect(audit).toMatch(/camera.agent-rotate.*camera.agent-revoke/);
  expect(audit).not.toContain(config.broker.password);
});

test.concurrent(
  'in a change of runner, the old one has dropped the files before the new one gets them',
  async () => {
    const root = join(server.folder, 'porch');
    const camera = await startCamera('porch', { folder: root, serveFolder: true });
    await enrol(server, [camera]);
    expect((await deploy('porch')).state).toBe('succeeded');
    const edit = (change: object) => server.api('PATCH', 'cameras/porch', change);

    await edit({
      runner: 'edge',
      agentPort: await freePort(),
      sendPassword: true,
      taskDir: taskPath('').slice(0, -1),
    });
    expect(await deploy('porch')).toMatchObject({ state: 'refused', cause: 'shared-folder' });
    await edit({ taskDir: null, delivery: 'mqtt' });
    expect(await deploy('porch', { retries: 0 })).toMatchObject({ state: 'failed', cause: 'unreachable' });
    expect(camera.loadedTasks.has('door.xml')).toBe(true);
    expect((await server.api('POST', 'cameras/porch/drift-check')).drift).toMatchObject([
      { kind: 'misplaced' },
    ]);

    const tasks = join(root, '/mnt/flash/camfleet/task');
    const config = {
      ...(await configOf('porch')),
      taskDir: tasks,
      filesDir: 'porch/mnt/flash',
      stateDir: 'state',
    };
    mkdirSync(tasks, { recursive: true });
    writeFileSync(join(server.folder, 'porch.json'), JSON.stringify(config));
    const agent = launch(CAMFLEET_EDGE, ['run', '--config', join(server.folder, 'porch.json')]);
    onTestEnd(async () => void (await agent.stop()));
    await agent.printed(/Connected to the broker/);

    // Whatever lies in a runner's folder, it would load at its next start.
    const holders = () => [
      ...(camera.loadedTasks.has('door.xml') || camera.files.read(taskPath('door.xml')) ? ['firmware'] : []),
      ...(readdirSync(tasks).includes('door.xml') ? ['agent'] : []),
    ];
    const seen = new Set<string>();
    const watch = setInterval(() => seen.add(holders().join()), 1);
    onTestEnd(() => clearInterval(watch));

    camera.fault = ({ argument }) => (argument.includes('method=reload') ? 'cut-before' : undefined);
    expect((await deploy('porch', { retries: 0 })).state).toBe('stranded');
    expect(holders()).toEqual(['firmware']);
    camera.fault = undefined;
    await expectCamera('porch', { sync: 'unknown' });
    expect(camera.files.read(taskPath('door.xml'))).toEqual(camera.loadedTasks.get('door.xml'));

    for (const [change, holder] of [
      [{}, 'agent'],
      [{ runner: 'firmware', delivery: 'ftp' }, 'firmware'],
      [{ runner: 'edge' }, 'agent'],
      [{ delivery: 'mqtt' }, 'agent'],
      [{ delivery: 'ftp' }, 'agent'],
    ] as const) {
      await edit(change);
      expect(await deploy('porch'), JSON.stringify(change)).toMatchObject({ state: 'succeeded' });
      expect(holders()).toEqual([holder]);
      const lastLoad = agent.output.stdout.match(/Read \d+ task.*/g)!.at(-1)!;
      expect(lastLoad.includes('door.xml')).toBe(holder === 'agent');
    }
    expect(readFileSync(join(root, SCRIPT), 'utf8')).toBe(script(2));
    expect(statSync(join(root, SCRIPT)).mode & 0o100).toBe(0o100);

    await agent.stop();
    await edit({ runner: 'firmware' });
    expect((await deploy('porch')).state).toBe('succeeded');
    expect([holders(), (await view('porch')).state]).toEqual([['firmware'], 'synced']);
    expect(seen).not.toContain('firmware,agent');
  },
);

test('an agent that has left no last will counts as offline once it has been silent for long', async () => {
  for (const [name, silentMs] of [
    ['gone', 200_000],
    ['quiet', 0],
  ] as const) {
    await server.api('POST', 'cameras', { name, host: '127.0.0.1', runner: 'edge', delivery: 'mqtt' });
    const { camera } = await configOf(name);
    const data = { online: true, seenAt: new Date(Date.now() - silentMs) };
    await server.db.agent.update({ where: { cameraId: camera.id }, data });
  }
  await server.app.get(Presence).expireSilent();
  await expectCamera('gone', { agent: { online: false } });
  expect(await view('quiet')).toMatchObject({ agent: { online: true } });
});
