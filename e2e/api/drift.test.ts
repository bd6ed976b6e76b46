import { afterAll, beforeAll, expect, test } from 'vitest';
import { TASK_DIR } from '#camera-client';
import { startFleet, type Fleet } from '../../apps/simulator/index.ts';
import { enrol, taskFile, taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';
import { expectToHold, installOldVersion, pushVersions } from '../testing/upgrade.ts';

let server: TestServer;
let fleet: Fleet;

beforeAll(async () => {
  [server, fleet] = await Promise.all([
    startTestServer({ driftIntervalSeconds: 1 }),
    startFleet({ count: 4 }),
  ]);
  await pushVersions(server);
  await enrol(server, fleet.cameras);
  await installOldVersion(server, fleet.cameras);
});
afterAll(() => Promise.all([server.stop(), fleet.stop()]));

const view = ({ name }) => server.api('GET', `cameras/${name}`);

test('the background check reports edited, missing and unknown files, and changes nothing until asked', async () => {
  const camera = fleet.cameras[0]!;
  camera.files.write(taskPath('door.xml'), taskFile('/usr/bin/logger by hand'));
  camera.files.remove('/mnt/flash/ring');
  camera.files.write(taskPath('stranger.xml'), taskFile('/usr/bin/logger stranger'));
  const unknown = { kind: 'unknown', path: taskPath('stranger.xml') };
  const drift = [
    { kind: 'edited', path: taskPath('door.xml') },
    { kind: 'missing', path: '/mnt/flash/ring' },
    unknown,
  ];
  await eventually(async () =>
    expect(await view(camera)).toMatchObject({ state: 'drifted', drift: expect.arrayContaining(drift) }),
  );
  const report = await server.cli(['cameras', 'drift', camera.name]);
  expect(report).toMatchObject({ code: 1, stdout: expect.stringContaining('door.xml was edited') });
  expect(camera.reloads).toBe(1);

  expect(await server.json('cameras', 'repair', camera.name)).toMatchObject({
    state: 'succeeded',
    changed: true,
  });
  expect((await view(camera)).drift).toEqual([unknown]);
  expect(camera.files.read(taskPath('stranger.xml'))).not.toBeNull();
  camera.files.remove(taskPath('stranger.xml'));
  await eventually(() => expectToHold(server, camera, 1, 'repaired'));
});

test('a factory reset is reported, and repaired where the operator chose that', async () => {
  const camera = fleet.cameras[1]!;
  await camera.factoryReset();
  await eventually(async () =>
    expect((await view(camera)).drift[0]).toEqual({ kind: 'reset', path: TASK_DIR }),
  );
  await server.api('PATCH', `cameras/${camera.name}`, { driftPolicy: 'repair' });
  await eventually(() => expectToHold(server, camera, 1, 'repaired'));
});

test('a camera that cannot be read is not said to be in step, and a refused login is not repeated', async () => {
  const [, , offline, locked] = fleet.cameras;
  await offline!.goOffline();
  locked!.password = 'changed';
  await eventually(async () =>
    expect(await view(offline)).toMatchObject({ state: 'offline', sync: 'unknown' }),
  );
  await eventually(async () =>
    expect(await view(locked)).toMatchObject({ state: 'denied', sync: 'unknown' }),
  );
  const { contactedAt } = await view(locked);

  await offline!.goOnline();
  await eventually(async () => expect((await view(offline)).state).toBe('synced'));
  const { driftCheckedAt } = await view(offline);
  await eventually(async () => expect((await view(offline)).driftCheckedAt).not.toBe(driftCheckedAt));
  expect((await view(locked)).contactedAt).toBe(contactedAt);
});
