import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { TASK_DIR } from '#camera-client';
import {
  QUIRKS,
  startFleet,
  startVirtualCamera,
  type CameraOptions,
  type Quirk,
} from '../../apps/simulator/index.ts';
import { enrol, push, rolloutEnded, rollOut, taskFile, taskPath } from '../testing/fleet.ts';
import { eventually, scratchFolder } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';
import {
  expectToHold,
  installOldVersion,
  pushVersions,
  rejectingNewVersion,
  VERSIONS,
} from '../testing/upgrade.ts';
import { onTestEnd } from '../testing/test-end.ts';

const [PATIENT, IMPATIENT] = [30, 5];

let server: TestServer;
let index = 0;

beforeAll(async () => {
  server = await startTestServer({ cameraTimeoutSeconds: PATIENT });
  await pushVersions(server);
});
afterAll(() => server.stop());

async function newCamera(options: CameraOptions = {}) {
  const camera = await startVirtualCamera({ index: index++, ...options });
  onTestEnd(() => camera.stop());
  await enrol(server, [camera]);
  await eventually(async () =>
    expect((await server.api('GET', `cameras/${camera.name}`)).contactedAt).not.toBeNull(),
  );
  const writes: string[] = [];
  camera.fault = ({ verb, argument }) => {
    if (/^(STOR|DELE|RNFR|RNTO|MKD|RMD|SITE)$/.test(verb)) writes.push(`${verb} ${argument}`);
    return undefined;
  };
  return Object.assign(camera, { writes });
}

const outcome = async (...args: Parameters<typeof rollOut>) => (await rollOut(...args)).cameras[0];
const taskNames = (camera) => camera.files.list(TASK_DIR).map(({ name }) => name);
const logs = async (query: string) =>
  (await server.api('GET', `logs?query=${encodeURIComponent(query)}`)).items;

describe.concurrent('a deployment', () => {
  test("installs, upgrades and removes a template, and leaves the camera's own files alone", async () => {
    const camera = await newCamera();
    const own = taskNames(camera);
    await installOldVersion(server, [camera]);
    await expectToHold(server, camera, 1, 'installed');
    const renames = camera.writes.filter((write) => write.startsWith('RNTO'));
    expect(renames[0]).toBe('RNTO /mnt/flash/ring');
    expect(camera.writes.filter((write) => write.startsWith(`STOR ${TASK_DIR}`))).toEqual([]);

    expect(await outcome(server, 'door', [camera])).toMatchObject({ state: 'succeeded', changed: true });
    await expectToHold(server, camera, 2, 'upgraded');
    camera.setInput('di', 0, 'trigger');
    await eventually(() => expect(camera.processes).toContainEqual(['/mnt/flash/ring', 'twice']));

    expect(await outcome(server, 'door', [camera], { remove: true })).toMatchObject({ state: 'succeeded' });
    expect([taskNames(camera), [...camera.loadedTasks.keys()].sort()]).toEqual([own, own.toSorted()]);
    expect(camera.files.list('/mnt/flash')!.map(({ name }) => name)).toEqual(['etc']);
    expect((await server.api('GET', `cameras/${camera.name}`)).templates).toEqual([]);
    expect(await logs(`camera:${camera.name} "reload config file"`)).toHaveLength(3);
  });

  test('takes /mnt/auto/iN only where the camera says that server N is network storage, as does a check', async () => {
    const camera = await newCamera();
    const copying = (index: number) => taskFile(`/bin/cp /var/log/messages /mnt/auto/i${index}`);
    await push(server, 'store', { 'store.xml': copying(0) });
    expect(await outcome(server, 'store', [camera])).toMatchObject({
      state: 'refused',
      reason: expect.stringContaining('Server 0 of the camera is not network storage. Write /mnt/auto/i3.'),
    });
    await push(server, 'store', { 'store.xml': copying(3) });
    expect(await outcome(server, 'store', [camera])).toMatchObject({ state: 'succeeded' });

    const folder = scratchFolder();
    onTestEnd(folder.remove);
    writeFileSync(join(folder.path, 'store.xml'), copying(0));
    expect(await server.cli(['check', folder.path, '--camera', camera.name])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('Write /mnt/auto/i3'),
    });
  });

  test('neither writes to nor reloads an unchanged camera, and uploads only what differs', async () => {
    const camera = await newCamera();
    await push(server, 'pair', {
      'a.xml': taskFile('/usr/bin/logger a'),
      'b.xml': taskFile('/usr/bin/logger b'),
    });
    await rollOut(server, 'pair', [camera]);
    camera.writes.length = 0;
    expect(await outcome(server, 'pair', [camera])).toMatchObject({ state: 'succeeded', changed: false });
    expect([camera.writes, camera.reloads]).toEqual([[], 1]);

    await push(server, 'pair', {
      'a.xml': taskFile('/usr/bin/logger a'),
      'b.xml': taskFile('/usr/bin/logger c'),
    });
    await rollOut(server, 'pair', [camera]);
    expect(camera.writes.filter((write) => write.startsWith('RNTO'))).toEqual([`RNTO ${taskPath('b.xml')}`]);
  });

  test.each([
    ['slots', taskFile('/usr/bin/logger a', { slots: 9 }), 'invalid', /13.*12|12.*13/],
    ['version', taskFile('/usr/bin/logger a', { version: '0102' }), 'invalid', /line 2.*0102/],
    ['input', taskFile('/usr/bin/logger a', { input: 30 }), 'invalid', /line 4/],
    ['variable', taskFile('/usr/bin/logger {{ vars.zone }}'), 'render', /zone/],
    ['theirs', taskFile('/usr/bin/logger ours'), 'not-ours', /theirs\.xml is on the camera.*Adopt/],
  ])('is refused before anything is written: %s', async (name, text, cause, reason) => {
    // The model with this index supports only version 0101.
    const camera = await newCamera({ index: 0, name: `refuses-${name}` });
    if (name === 'theirs') camera.files.write(taskPath('theirs.xml'), taskFile('/usr/bin/logger theirs'));
    await push(server, name, { [`${name}.xml`]: text });
    expect(await outcome(server, name, [camera])).toMatchObject({
      state: 'refused',
      cause,
      reason: expect.stringMatching(reason),
    });
    expect([camera.writes, camera.reloads]).toEqual([[], 0]);
  });

  test('stops at another serial until someone accepts it', async () => {
    const first = await newCamera();
    await first.goOffline();
    const { name, httpPort, ftpPort } = first;
    const second = await startVirtualCamera({ name, httpPort, ftpPort, serial: '0002D1FFFFFF' });
    onTestEnd(() => second.stop());
    expect(await outcome(server, 'door', [second])).toMatchObject({ state: 'refused', cause: 'serial' });
    expect((await server.cli(['cameras', 'accept', name])).code).toBe(0);
    expect(await outcome(server, 'door', [second])).toMatchObject({ state: 'succeeded' });
  });

  test('puts the previous files back when the camera rejects the new ones', async () => {
    const camera = await newCamera();
    await installOldVersion(server, [camera]);
    camera.fault = rejectingNewVersion(camera, () => undefined);
    const reason = expect.stringMatching(/new\.xml is invalid.*previous files were restored/);
    expect(await outcome(server, 'door', [camera])).toMatchObject({
      state: 'failed',
      cause: 'rejected',
      reason,
    });
    await expectToHold(server, camera, 1, 'restored');

    const history = await server.cli(['cameras', 'history', camera.name, '--limit', '1']);
    expect(history.stdout).toMatch(
      /inspecting .*staging .*installing .*reloading +FAILED.*restoring +Restored the previous/s,
    );
  });

  test('copes with every quirk that can be coped with, and names the others', async () => {
    const hopeless: Partial<Record<Quirk, RegExp>> = {
      'low-privilege': /admin/i,
      'ftp-off': /FTP/,
      'active-only': /active|passive/i,
    };
    const quirks = (Object.keys(QUIRKS) as Quirk[]).filter((quirk) => quirk !== 'reload-ignored');
    const firstIndex = (index += quirks.length) - quirks.length;
    const each = (n: number) => ({ quirks: [quirks[n - firstIndex]!] });
    const fleet = await startFleet({ count: quirks.length, firstIndex, each });
    onTestEnd(() => fleet.stop());
    await enrol(server, fleet.cameras);
    for (const version of [1, 2]) {
      const { cameras } = await rollOut(server, 'door', fleet.cameras, { version, retries: 1 });
      for (const [n, camera] of fleet.cameras.entries()) {
        const [quirk, result] = [quirks[n]!, cameras.find(({ name }) => name === camera.name)];
        const cause = hopeless[quirk];
        expect(result, quirk).toMatchObject(
          cause ? { state: 'failed', reason: expect.stringMatching(cause) } : { state: 'succeeded' },
        );
        if (quirk === 'no-chmod') expect(result.warnings).toEqual([expect.stringContaining('executable')]);
        else if (!cause) await expectToHold(server, camera, version as 1 | 2, quirk);
      }
    }
  });

  test.each(['ftps', 'sftp'] as const)(
    'over %s and HTTPS pins the keys, and stops when they change',
    async (delivery) => {
      const camera = await newCamera({ delivery, https: true });
      await installOldVersion(server, [camera]);
      expect(Object.keys((await server.api('GET', `cameras/${camera.name}`)).pins).sort()).toEqual(
        ['https', delivery].sort(),
      );
      camera.replaceKeys();
      expect(await outcome(server, 'door', [camera])).toMatchObject({
        state: 'failed',
        cause: 'pin-mismatch',
      });
      await expectToHold(server, camera, 1, 'untouched');
    },
  );

  test('to one camera are made one at a time, in the order asked', async () => {
    const camera = await newCamera({ latencyMs: 2 });
    for (const name of ['first', 'second'])
      await push(server, name, { 'task.xml': taskFile(`/usr/bin/logger ${name}`) });
    const ids = [];
    for (const request of [
      { template: 'first' },
      { template: 'door' },
      { template: 'second' },
      { template: 'door', version: 1 },
    ]) {
      ids.push((await server.api('POST', 'rollouts', { ...request, cameras: [camera.name] })).id);
    }
    for (const id of ids) expect((await rolloutEnded(server, id)).state).toBe('succeeded');
    const history = (await server.api('GET', `cameras/${camera.name}/deployments`)).items.reverse();
    for (const [n, later] of history.slice(1).entries())
      expect(later.steps[0].time >= history[n].finishedAt).toBe(true);
    expect(String(camera.loadedTasks.get('door.xml'))).toBe(VERSIONS[1]['door.xml']);
    expect(String(camera.loadedTasks.get('task.xml'))).toContain('first');
    expect(String(camera.loadedTasks.get('second-task.xml'))).toContain('second');
  });

  test('is tried again after a temporary error', async () => {
    const camera = await newCamera();
    await camera.goOffline();
    const { id } = await server.api('POST', 'rollouts', {
      template: 'door',
      cameras: [camera.name],
      retries: 8,
    });
    await eventually(async () =>
      expect((await server.api('GET', `rollouts/${id}`)).cameras[0].cause).toBe('unreachable'),
    );
    await camera.goOnline();
    expect((await rolloutEnded(server, id)).cameras).toMatchObject([
      { state: 'succeeded', cause: null, reason: null },
    ]);
  });
});

// It shortens the server's timeout, and so runs alone.
test('a deployment takes neither an old reload line nor a bare 200 for success, and later ones do not wait for ever', async () => {
  const camera = await newCamera({ quirks: ['reload-ignored', 'frozen-clock'] });
  const own = taskNames(camera);
  camera.writeLog('eventmgr', '[EVENT MGR]: reload config file');
  server.configure({ cameraTimeoutSeconds: IMPATIENT });
  onTestEnd(() => server.configure({ cameraTimeoutSeconds: PATIENT }));
  const ids = [];
  for (const version of [1, 2]) {
    ids.push(
      (
        await server.api('POST', 'rollouts', {
          template: 'door',
          version,
          cameras: [camera.name],
          retries: 0,
        })
      ).id,
    );
  }
  expect((await rolloutEnded(server, ids[0])).cameras).toMatchObject([
    { state: 'stranded', cause: 'not-reloaded' },
  ]);
  expect((await rolloutEnded(server, ids[1])).cameras).toMatchObject([
    { state: 'failed', cause: 'stranded' },
  ]);
  expect(taskNames(camera)).toEqual(own);
  expect(await server.api('GET', `cameras/${camera.name}`)).toMatchObject({
    state: 'stranded',
    templates: [],
  });
  await server.db.deployment.deleteMany({ where: { state: 'stranded' } });
});

describe.concurrent('the command line', () => {
  test('names the camera and the cause of a wrong password and of an unreachable camera, and exits 1', async () => {
    const [good, locked, gone] = [await newCamera(), await newCamera(), await newCamera()];
    locked.password = 'changed on the camera';
    await gone.goOffline();
    const targets = [good, locked, gone].flatMap(({ name }) => ['--camera', name]);
    const { code, stdout } = await server.cli([
      'rollout',
      'start',
      'door',
      ...targets,
      '--retries',
      '1',
      '--wait',
    ]);
    expect(code).toBe(1);
    expect(stdout).toContain('deployed to 1 of 3 cameras, 2 failed');
    expect(stdout).toMatch(new RegExp(`${locked.name}: .*password`));
    expect(stdout).toMatch(new RegExp(`${gone.name}: .*127\\.0\\.0\\.1:\\d+.*refused`));

    const tries = async ({ name }) =>
      (await server.api('GET', `cameras/${name}/deployments`)).items[0].steps.length;
    expect([await tries(locked), await tries(gone)]).toEqual([1, 2]);
    const shown = await server.cli([
      'rollout',
      'show',
      /Rollout (\d+)/.exec(stdout)![1]!,
      '--wait',
      '--json',
    ]);
    expect([shown.code, JSON.parse(shown.stdout).state]).toEqual([1, 'failed']);
  });

  test('names the line and the cause of a malformed task file, and exits 1', async () => {
    const path = join(server.folder, 'broken.xml');
    writeFileSync(path, taskFile('/usr/bin/logger a').replace('</delay>', '<delay>'));
    const { code, stdout, stderr } = await server.cli(['templates', 'push', path, '--name', 'broken']);
    expect([code, stdout + stderr]).toEqual([1, expect.stringMatching(/broken\.xml\D+\d+.*delay/s)]);
  });

  test('says when a rollout has no targets', async () => {
    expect((await server.cli(['rollout', 'start', 'door'])).code).toBe(2);
    const none = await server.cli(['rollout', 'start', 'door', '--select', 'site=atlantis']);
    expect(none).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('No camera matches "site=atlantis"'),
    });
  });

  test('plans: shows diffs and findings, masks secrets, and changes nothing', async () => {
    const [roomy, full] = [await newCamera(), await newCamera()];
    full.files.write(taskPath('recording_task.xml'), taskFile('/bin/true', { slots: 8 }));
    const setPassword = async (value: string) => {
      for (const { name } of [roomy, full])
        await server.json('vars', 'set', `password=${value}`, '--camera', name);
    };
    await setPassword('first-secret');
    await push(server, 'upload', { 'upload.xml': taskFile('/usr/bin/logger one {{ vars.password }}') });
    await rollOut(server, 'upload', [roomy]);
    roomy.setInput('di', 0, 'trigger');
    await eventually(() => expect(roomy.log.join()).toContain('first-secret'));
    await setPassword('second-secret');
    await push(server, 'upload', { 'upload.xml': taskFile('/usr/bin/logger two {{ vars.password }}') });
    roomy.writes.length = 0;

    const plan = await server.cli(['plan', 'upload', '--camera', roomy.name, '--camera', full.name]);
    expect(plan.code).toBe(1);
    expect(plan.stdout).toMatch(/would change.*- +<process>.*\+.*logger two.*5 of 12/s);
    expect(plan.stdout).toMatch(new RegExp(`${full.name}: would be refused.*recording_task\\.xml`, 's'));
    expect([roomy.writes, full.writes, roomy.reloads]).toEqual([[], [], 1]);

    await rollOut(server, 'upload', [roomy]);
    const stored = await logs(`camera:${roomy.name} one`);
    expect(stored).not.toEqual([]);
    expect(plan.stdout + JSON.stringify(stored)).not.toMatch(/(first|second)-secret/);
  });
});
