import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { CameraSelection } from '../../apps/server/cameras/index.ts';
import { LogStore } from '../../apps/server/logs/index.ts';
import { startDeadCamera } from '../testing/dead-camera.ts';
import { push, rollOut, taskFile } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

const ORDERED = ['cam-1', 'Cam-2', 'cam-10', 'cam-100'];
const namesOf = (items: { name: string }[]) => items.map(({ name }) => name);

let server: TestServer;

beforeAll(async () => {
  server = await startTestServer();
  const dead = await startDeadCamera();
  for (const name of ORDERED.toReversed()) {
    const labels = { site: name === 'cam-10' ? 'bergen' : 'oslo' };
    await server.addCameraRow(name, { ...dead, labels, reach: 'online', sync: 'synced' });
  }
});
afterAll(() => server.stop());

test('a caller with a scope finds no camera outside it, by any way of choosing', async () => {
  const cameras = server.app.get(CameraSelection);
  const actor = { name: 'bergen-operator', role: 'operator', scope: 'site=bergen' } as const;
  for (const choice of [{}, { select: 'name=cam-*' }, { names: ORDERED }]) {
    expect(namesOf(await cameras.select(actor, choice))).toEqual(['cam-10']);
    expect(namesOf(await cameras.selectBrief(actor, choice))).toEqual(['cam-10']);
  }
  await expect(cameras.named(actor, 'cam-1')).rejects.toMatchObject({ status: 404 });
});

test('a caller with a scope reads no log entry of a camera outside it, by any route', async () => {
  const log = async () => {
    const time = new Date();
    const line = { time, receivedAt: time, source: 'agent', level: 'info', tag: '' } as const;
    const all = await server.db.camera.findMany();
    await server.app
      .get(LogStore)
      .append(all.map((camera) => ({ ...line, camera, run: camera.name, message: 'opened' })));
  };
  await log();
  const [foreign] = (await server.api('GET', 'logs?query=camera:cam-1')).items;
  const { cursor } = await server.api('GET', 'logs/tail');

  // No user or token can be given a scope, so it is added to the caller here.
  const cameras = server.app.get(CameraSelection);
  const idsInScope = cameras.idsInScope.bind(cameras);
  const spy = vi.spyOn(cameras, 'idsInScope');
  spy.mockImplementation((actor) => idsInScope({ ...actor, scope: 'site=bergen' }));
  onTestFinished(() => spy.mockRestore());
  await log();

  const [own] = (await server.api('GET', 'logs')).items;
  const paths = ['', '?query=opened', '?query=camera:cam-1+OR+-nothing', '/facets', '/export?format=csv'];
  for (const path of [
    ...paths,
    '/tail',
    `/tail?cursor=${cursor}`,
    '/runs/cam-10',
    `/entries/${own.id}/context`,
  ]) {
    const { text } = await server.request('GET', `logs${path}`);
    expect(new Set(text.match(/cam-\d+/gi)), path).toEqual(new Set(['cam-10']));
  }
  expect(await server.api('GET', 'logs/count')).toEqual({ count: 2 });
  expect(await server.api('GET', 'logs/histogram?until=2999-01-01')).toMatchObject({ total: 2 });
  for (const path of ['runs/cam-1', `entries/${foreign.id}/context`])
    expect((await server.request('GET', `logs/${path}`)).status, path).toBe(404);
});

test('a camera has the same status in every reply, and counts under that one only', async () => {
  const { id: cameraId } = await server.api('GET', 'cameras/Cam-2');
  const ended = { dueAt: null, finishedAt: new Date(), retriesLeft: 0 };
  await server.db.deployment.create({ data: { cameraId, state: 'refused', cause: 'render', ...ended } });

  const failing = [{ name: 'Cam-2', status: 'failing', state: 'synced' }];
  expect([await server.api('GET', 'cameras/Cam-2')]).toMatchObject(failing);
  expect((await server.api('GET', 'cameras?select=name=Cam-2')).items).toMatchObject(failing);
  expect((await server.api('GET', 'fleet/cameras?status=failing')).items).toMatchObject(failing);
  expect(await server.api('GET', 'fleet/summary')).toMatchObject({
    statuses: { failing: 1, synced: 3 },
    attention: failing,
  });
  const { text } = await server.request('GET', 'fleet/cameras.csv?status=failing');
  expect(text.trim().split('\r\n').slice(1)).toEqual([expect.stringMatching(/^Cam-2,.*,synced,failing$/)]);
  expect((await server.cli(['cameras', 'show', 'Cam-2'])).stdout).toMatch(/^Status +failing$/m);
});

test('names are in their natural order in every list', async () => {
  for (const name of ORDERED.toReversed()) {
    await push(server, name, { 'a.xml': taskFile('/usr/bin/logger a') });
    await server.api('PATCH', 'variables', { camera: name, set: [{ key: 'k', value: 'v' }] });
  }
  for (const path of ['cameras', 'fleet/cameras', 'templates'])
    expect(namesOf((await server.api('GET', path)).items), path).toEqual(ORDERED);
  expect((await server.api('GET', 'variables')).items.map(({ camera }) => camera)).toEqual(ORDERED);
  const rollout = await rollOut(
    server,
    'cam-1',
    ORDERED.toReversed().map((name) => ({ name })),
    { retries: 0 },
  );
  expect(namesOf(rollout.cameras)).toEqual(ORDERED);
});

test('work on the agent is a deployment of its own kind, and a dead server does not leave it to be run as a repair', async () => {
  expect((await server.request('POST', 'cameras/cam-10/agent', {})).status).toBe(502);
  const history = async () => (await server.api('GET', 'cameras/cam-10/deployments')).items;
  const [failed] = await history();
  expect(failed).toMatchObject({ kind: 'agent', state: 'failed', cause: 'agent-install' });

  const { id: cameraId } = await server.api('GET', 'cameras/cam-10');
  for (const state of ['queued', 'installing'] as const) {
    const left = { cameraId, lock: cameraId, leaseUntil: new Date(0), claims: 1, retriesLeft: 0 };
    const { id } = await server.db.deployment.create({ data: { kind: 'agent', state, ...left } });
    await eventually(async () =>
      expect((await history())[0]).toMatchObject({ id, state: 'failed', cause: 'interrupted' }),
    );
  }
});

test('in a list of more than a thousand cameras, each has its own agent and status', async () => {
  const { sealedPassword } = await server.addCameraRow('many-0', { reach: 'online' });
  const row = { host: '127.0.0.1', reach: 'online', contactedAt: new Date(), sealedPassword } as const;
  await server.db.camera.createMany({
    data: Array.from({ length: 1000 }, (_, index) => ({ ...row, name: `many-${index + 1}` })),
  });
  const { id: cameraId } = await server.api('GET', 'cameras/many-7');
  await server.db.agent.create({
    data: { cameraId, online: true, seenAt: new Date(), clockOffsetSeconds: 9000 },
  });

  const { items } = await server.api('GET', 'cameras?select=name=many-*');
  expect(items).toHaveLength(1001);
  expect(items.filter(({ agent, status }) => agent || status !== 'online')).toMatchObject([
    { name: 'many-7', status: 'clock', agent: { online: true } },
  ]);
});
