import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { LogStore } from '../../apps/server/logs/log-store.ts';
import {
  startFleet,
  startVirtualCamera,
  type Fleet,
  type VirtualCamera,
} from '../../apps/simulator/index.ts';
import { enrol, push, rollOut, taskFile, taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { pushNumbered, reached, running } from '../testing/rollouts.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
let fleet: Fleet;
let all: VirtualCamera[];
let template: string;
let templates = 0;

beforeAll(async () => {
  [server, fleet] = await Promise.all([startTestServer(), startFleet({ count: 6, quirks: ['log-levels'] })]);
  all = fleet.cameras;
  await enrol(server, all);
  await eventually(async () => expect(await server.db.camera.count({ where: { reach: 'online' } })).toBe(6));
});
afterAll(() => Promise.all([server.stop(), fleet.stop()]));

// The cameras have twelve slots, so each test leaves them as it found them.
afterEach(async () => {
  for (const camera of all) {
    camera.fault = undefined;
    if (camera.files.read(taskPath(`${template}.xml`))) camera.files.remove(taskPath(`${template}.xml`));
  }
  await server.db.assignment.deleteMany();
  await server.db.ownedFile.deleteMany();
});

const newTemplate = (versions = 1) => pushNumbered(server, (template = `task${++templates}`), versions);
const names = (cameras: VirtualCamera[]) => cameras.map(({ name }) => name);
const start = async (cameras: VirtualCamera[], options = {}) =>
  (await server.api('POST', 'rollouts', { template, cameras: names(cameras), ...options })).id;
const command = (id: number, name: string) => server.api('POST', `rollouts/${id}/${name}`);
const states = ({ cameras }) => cameras.map(({ state }) => state);
const story = ({ history }) => history.map(({ text }) => text).join('\n');
const diskFull = ({ verb }) => (verb === 'STOR' ? ('disk-full' as const) : undefined);

test('waves wait for approval, and a rollback returns each camera to its own previous version', async () => {
  await newTemplate(3);
  await rollOut(server, template, all.slice(0, 2), { version: 1 });
  await rollOut(server, template, all.slice(2, 4), { version: 2 });
  const flags = ['--select', 'runner=firmware', '--waves', '1,50%,100%', '--approval'];
  const preview = await server.json('rollout', 'start', template, ...flags, '--dry-run');
  expect(preview.waves.map(({ length }) => length)).toEqual([1, 3, 2]);
  expect(preview.plan.groups.map(({ length }) => length)).toEqual([2, 2, 2]);
  expect(preview.plan.counts).toMatchObject({ change: 6, refused: 0 });

  const first = await server.cli(['rollout', 'start', template, ...flags, '--wait']);
  expect(first).toMatchObject({ code: 1, stdout: expect.stringContaining('Wave 2 is waiting for approval') });
  const id = Number(/Rollout (\d+)/.exec(first.stdout)![1]);
  expect(names(all.filter((camera) => running(template, [camera])[0] === 3))).toEqual(preview.waves[0]);
  await command(id, 'approve');
  expect((await reached(server, id)).counts).toMatchObject({ succeeded: 4, pending: 2 });
  await command(id, 'approve');
  expect((await reached(server, id)).state).toBe('succeeded');

  const undone = await server.json('rollout', 'rollback', String(id), '--wait');
  expect(undone).toMatchObject({ state: 'rolled_back', counts: { rolledBack: 6, succeeded: 0 } });
  expect(running(template, all)).toEqual([1, 1, 2, 2, null, null]);
  const actions = (await server.api('GET', 'audit')).items.map(({ action }) => action);
  expect(actions.slice(0, 3)).toEqual(['rollout.rollback', 'rollout.approve', 'rollout.approve']);
});

test('a breach pauses a rollout until the failed are retried, or rolls it back', async () => {
  await newTemplate(2);
  const cameras = all.slice(0, 3);
  cameras[1]!.fault = diskFull;
  const gates = { concurrency: 1, maxFailures: 0 };
  const id = await start(cameras, { ...gates, version: 1 });
  const paused = await reached(server, id);
  expect([paused.state, paused.cause, states(paused)]).toEqual([
    'paused',
    'failures',
    ['succeeded', 'failed', 'pending'],
  ]);
  cameras[1]!.fault = undefined;
  await command(id, 'retry');
  expect((await reached(server, id)).state).toBe('succeeded');

  cameras[1]!.fault = diskFull;
  const undone = await reached(server, await start(cameras, { ...gates, onBreach: 'rollback' }));
  expect([undone.state, states(undone)]).toEqual(['rolled_back', ['rolled_back', 'failed', 'cancelled']]);
  expect(running(template, cameras)).toEqual([1, 1, 1]);
});

test('cameras that share a label are changed one at a time', async () => {
  await newTemplate();
  const rollout = await reached(
    server,
    await start(all, { labelLimits: [{ label: 'site', concurrency: 1 }] }),
  );
  expect(rollout.state).toBe('succeeded');
  const rows = await server.db.deployment.findMany({
    where: { rolloutId: rollout.id },
    include: { camera: true },
  });
  const sameSite = rows.flatMap((a) =>
    rows.filter((b) => a.id < b.id && a.camera.labels.site === b.camera.labels.site).map((b) => [a, b]),
  );
  expect(sameSite.length).toBeGreaterThan(0);
  for (const [a, b] of sameSite) expect(b.steps[0].time >= a.finishedAt.toISOString()).toBe(true);
});

test("a window is by each camera's clock, and a cancelled rollout leaves the rest alone", async () => {
  await newTemplate();
  const cameras = all.slice(0, 2);
  for (const [index, timeZone] of ['UTC', 'Pacific/Honolulu'].entries()) {
    await server.db.camera.update({ where: { name: cameras[index]!.name }, data: { timeZone } });
    onTestFinished(async () => {
      const { name, timeZone: own } = cameras[index]!;
      await server.db.camera.update({ where: { name }, data: { timeZone: own } });
    });
  }
  const hour = new Date().getUTCHours();
  const id = await start(cameras, { windows: [`${hour}:00-${(hour + 2) % 24}:00`] });
  expect(states(await reached(server, id, ({ phase }) => phase === 'window'))).toEqual([
    'succeeded',
    'pending',
  ]);
  expect(states(await command(id, 'cancel'))).toEqual(['succeeded', 'cancelled']);
  expect((await server.request('POST', `rollouts/${id}/resume`)).body).toMatchObject({
    status: 409,
    detail: `Cannot resume rollout ${id}: its state is cancelled.`,
  });
});

test('a pause takes back a camera that awaits its next try', async () => {
  await newTemplate();
  const camera = all[0]!;
  await camera.goOffline();
  const id = await start([camera], { retries: 20 });
  await eventually(async () =>
    expect((await server.api('GET', `rollouts/${id}`)).cameras[0].cause).not.toBeNull(),
  );
  await command(id, 'pause');
  expect(states(await reached(server, id))).toEqual(['pending']);
  expect(await server.db.deployment.count({ where: { finishedAt: null } })).toBe(0);
  await camera.goOnline();
  await command(id, 'resume');
  expect((await reached(server, id)).state).toBe('succeeded');
});

test('offline cameras are waited for or skipped, and catch up when they return', async () => {
  await newTemplate();
  const away = all.slice(0, 3);
  await Promise.all(away.map((camera) => camera.goOffline()));
  const waiting = await start([all[0]!], { retries: 0, offline: 'wait' });
  const skipping = await start([all[1]!, all[3]!], { retries: 0, offline: 'skip' });
  const impatient = await start([all[2]!], { retries: 0, offline: 'wait', offlineSeconds: 1 });
  expect(states(await reached(server, waiting, ({ phase }) => phase === 'offline'))).toEqual(['offline']);
  const skipped = await reached(server, skipping);
  expect([skipped.state, states(skipped)]).toEqual(['succeeded', ['skipped', 'succeeded']]);
  expect((await reached(server, impatient)).cameras).toMatchObject([
    { state: 'failed', cause: 'unreachable' },
  ]);

  await Promise.all(away.map((camera) => camera.goOnline()));
  expect((await reached(server, waiting)).state).toBe('succeeded');
  await reached(server, skipping, ({ counts }) => counts.succeeded === 2);
  expect(running(template, away)).toEqual([1, 1, null]);
});

test('a camera that is reached over MQTT catches up when its agent connects', async () => {
  await newTemplate();
  const camera = await startVirtualCamera({ index: 7, runner: 'edge' });
  await enrol(server, [camera]);
  onTestFinished(async () => {
    await server.api('DELETE', `cameras/${camera.name}`);
    await camera.stop();
  });
  await server.db.camera.update({ where: { name: camera.name }, data: { delivery: 'mqtt' } });
  const { config } = await server.api('POST', `cameras/${camera.name}/agent-config`);
  const id = await start([camera], { retries: 0, offline: 'wait' });
  await reached(server, id, ({ phase }) => phase === 'offline');
  await camera.installAgent(config);
  expect((await reached(server, id)).state).toBe('succeeded');
  expect(running(template, [camera])).toEqual([1]);
});

test('the health gate stops a version that makes cameras log errors, and says when it heard nothing', async () => {
  await newTemplate();
  const cameras = all.slice(3);
  const id = await start(cameras, { waves: [1], healthGate: true, soakSeconds: 2, approval: true });
  const quiet = await reached(server, id);
  expect([quiet.cause, story(quiet)]).toEqual([
    'approval',
    expect.stringMatching(/no logs that can show|passed/),
  ]);

  const second = cameras.find(({ name }) =>
    quiet.cameras.some((own) => own.name === name && own.wave === 2),
  )!;
  let line = 0;
  const complaining = setInterval(() => {
    if (!running(template, [second])[0]) return;
    // One round is enough for the gate, since a busy machine runs few of them.
    for (let n = 0; n < 10; n++) second.writeLog('eventmgr', `upload ${++line} failed`, 'error');
  }, 200);
  onTestFinished(() => clearInterval(complaining));
  await command(id, 'approve');
  expect(await reached(server, id)).toMatchObject({
    state: 'paused',
    cause: 'health',
    reason: expect.stringMatching(
      new RegExp(`\\d+ errors since the change, where there were 0 .*${second.name}`),
    ),
    counts: { succeeded: 2, pending: 1 },
  });
});

test('the newer of two rollouts takes the cameras that the older has not reached, and keeps them', async () => {
  await newTemplate(2);
  const cameras = all.slice(3);
  const older = await start(cameras, { version: 1, perMinute: 1 });
  await reached(server, older, ({ counts }) => counts.succeeded === 1);
  await command(older, 'pause');
  const request = { template, cameras: names(cameras.slice(0, 2)) };
  expect((await server.api('POST', 'rollouts/preview', request)).overlaps).toEqual([
    { rollout: older, cameras: 1 },
  ]);
  const newer = await reached(server, await start(cameras.slice(0, 2)));
  expect((await server.api('GET', `rollouts/${older}`)).cameras).toMatchObject([
    { state: 'succeeded' },
    { state: 'superseded', reason: `Rollout ${newer.id} replaced this change.` },
    { state: 'pending' },
  ]);

  await command(older, 'rollback');
  const { rollback } = await reached(server, older);
  expect(states(await reached(server, rollback))).toEqual(['superseded']);
  expect(running(template, cameras)).toEqual([2, 2, null]);
});

test('a continuous rollout takes a camera that comes to match, under its gates', async () => {
  await newTemplate();
  const request = { template, select: 'ring=new', continuous: true, approval: true };
  const { id, phase } = await server.api('POST', 'rollouts', request);
  expect(phase).toBe('watching');
  const { name, site } = all[5]!;
  await server.db.camera.update({ where: { name }, data: { labels: { site, ring: 'new' } } });
  expect(states(await reached(server, id, ({ cause }) => cause === 'approval'))).toEqual(['pending']);
  await command(id, 'approve');
  expect(await reached(server, id)).toMatchObject({ state: 'running', counts: { total: 1, succeeded: 1 } });
  expect((await command(id, 'cancel')).finishedAt).not.toBeNull();
  expect(running(template, all)).toEqual([null, null, null, null, null, 1]);
});

test('requests with one idempotency key start one rollout, even at the same moment', async () => {
  await newTemplate();
  const request = { template, cameras: [all[5]!.name], startAt: '2100-01-01T00:00:00+01:00' };
  const send = (body: object) =>
    fetch(`${server.url}/api/v1/rollouts`, {
      method: 'POST',
      headers: {
        authorization: `Bearer ${server.token}`,
        'content-type': 'application/json',
        'idempotency-key': 'k',
      },
      body: JSON.stringify(body),
    }).then((reply) => reply.json());
  const replies = await Promise.all([
    send(request),
    send(request),
    send({ idempotencyKey: 'k', ...request }),
  ]);
  expect(replies).toMatchObject(Array(3).fill({ id: replies[0].id, phase: 'scheduled' }));
  expect(await server.db.rollout.count({ where: { template: { name: template } } })).toBe(1);
  expect(await send({ ...request, retries: 5 })).toMatchObject({ status: 422 });
});

test('events tell of progress and of each camera, and resume where they broke off', async () => {
  await newTemplate();
  const id = await start(all.slice(4), { waves: [1], approval: true });
  await reached(server, id);
  const open = (query: string, headers = {}) =>
    fetch(`${server.url}/api/v1/rollouts/${id}/events${query}`, {
      headers: { authorization: `Bearer ${server.token}`, ...headers },
    });
  let paused = '';
  for await (const text of (await open('')).body!.pipeThrough(new TextDecoderStream())) {
    if ((paused += text).includes('"state":"paused"')) break;
  }
  const resumed = await open('?cameras=true', { 'last-event-id': /^id: (.*)/m.exec(paused)![1] });
  expect(resumed.headers.get('content-type')).toContain('text/event-stream');
  await command(id, 'approve');

  const text = await resumed.text();
  const events = (name: string) =>
    [...text.matchAll(new RegExp(`event: ${name}\\n(?:id.*\\n)?data: (.*)`, 'g'))].map(([, data]) =>
      JSON.parse(data!),
    );
  expect(events('progress').map(({ state }) => state)).not.toContain('paused');
  expect(events('progress').at(-1).counts.succeeded).toBe(2);
  expect(events('cameras')[0]).toHaveLength(2);
  expect(
    events('cameras')
      .flat()
      .filter(({ state }) => state === 'succeeded'),
  ).toHaveLength(2);
  expect(events('end')).toEqual([{ state: 'succeeded' }]);
});

test("a replay counts each event's runs on the recorded inputs, before and after", async () => {
  const camera = await startVirtualCamera({ index: 6, runner: 'edge' });
  onTestFinished(() => camera.stop());
  await enrol(server, [camera]);
  const task = (input: number) => ({ 'door.xml': taskFile('/usr/bin/logger door', { input }) });
  await push(server, 'door', task(0));
  await rollOut(server, 'door', [camera]);
  await push(server, 'door', task(1));

  const { id } = await server.db.camera.findUniqueOrThrow({ where: { name: camera.name } });
  const rises = [0, 0, 1, 1, 1, 1, 1].flatMap((input, hours) =>
    ['trigger', 'normal'].map((status, seconds) => {
      const time = new Date(Date.now() - (hours + 1) * 3_600_000 + seconds * 1000);
      const detail = { input: { type: 'di', id: input, status } };
      const entry = { source: 'agent', level: 'info', tag: 'input', message: status, kind: 'input' } as const;
      return { ...entry, camera: { id, name: camera.name }, time, receivedAt: time, detail };
    }),
  );
  await server.app.get(LogStore).append(rises);

  const { stdout } = await server.cli(['rollout', 'replay', 'door', '--all']);
  expect(stdout).toMatch(/14 recorded inputs of 1 camera.*door\.xml +0 +2 +5 .*Only the edge agent records/s);
});

test.each([
  [{ waves: [0] }, 'a wave may not be empty'],
  [{ waves: ['150%'] }, 'a percentage such as'],
  [{ windows: ['nights'] }, '"nights" is not a window'],
  [{ labelLimits: [{ label: 'stie', concurrency: 1 }] }, 'has the label stie'],
  [{ continuous: true }, 'by a selector'],
  [{ healthGate: true, soakSeconds: 0 }, 'soak time'],
])('%j is refused with its cause', async (settings, cause) => {
  const { body } = await server.request('POST', 'rollouts', { template, cameras: names(all), ...settings });
  expect(body.detail).toContain(cause);
});
