import { afterAll, beforeAll, expect, test } from 'vitest';
import { Broker } from '../../apps/server/platform/broker/broker.ts';
import { RolloutRunner } from '../../apps/server/rollouts/rollout-runner.ts';
import type { VirtualCamera } from '../../apps/simulator/index.ts';
import { taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { reached } from '../testing/rollouts.ts';
import { holding, startSite } from '../testing/sites.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
beforeAll(async () => void (server = await startTestServer()));
afterAll(() => server.stop());

const story = ({ history }) => history.map(({ text }) => text).join('\n');

/** Its cameras hold version 1 of the template `a`, with the value `good`. Version 2 is stored. */
async function deployedSite(count: number, options = {}) {
  const site = await startSite(server, count, options);
  await site.setValue('server', 'good');
  for (const version of [1, 2]) await site.pushVersion(site.a, `v${version} {{ vars.server }}`);
  await site.rollOut(site.a, { version: 1 });
  return site;
}

function setSoak(id: number, soakSeconds: number, checkpoint = {}) {
  return server.app.get(RolloutRunner).update(id, async (rollout, transaction) => {
    rollout.settings = { ...rollout.settings, soakSeconds };
    rollout.checkpoint = { ...rollout.checkpoint, ...checkpoint };
    await transaction.rollout.update({ where: { id }, data: { settings: rollout.settings } });
    return [];
  });
}

/** The soak lasts until `meanwhile` is done, however busy the machine is. */
async function soak(id: number, meanwhile: () => unknown) {
  await reached(server, id, ({ phase }) => phase === 'soaking');
  await meanwhile();
  await setSoak(id, 1);
  return reached(server, id);
}
const GATE = { healthGate: true, soakSeconds: 3600 };

function complain(camera: VirtualCamera) {
  for (let line = 0; line < 20; line++) camera.writeLog('eventmgr', `upload ${line} failed`, 'error');
}

async function connectAgent(camera: VirtualCamera) {
  await camera.installAgent((await server.api('POST', `cameras/${camera.name}/agent-config`)).config);
  await eventually(async () =>
    expect((await server.api('GET', `cameras/${camera.name}`)).agent.online).toBe(true),
  );
}

test.concurrent('a bad value trips the gate, and the canary gets its bytes back', async () => {
  const { a, cameras, setValue, start } = await deployedSite(2, { quirks: ['log-levels'] });
  await setValue('server', 'typo');
  const id = await start(a, { ...GATE, version: 1, waves: [1], onBreach: 'rollback' });
  const ended = await soak(id, () => complain(cameras[holding(a, cameras).indexOf('v1 typo')]!));
  expect(ended).toMatchObject({ state: 'rolled_back', cause: 'health' });
  expect(holding(a, cameras)).toEqual(['v1 good', 'v1 good']);
});

test.concurrent.each([
  ['is gone', (camera) => camera.goOffline(), 'could not be reached'],
  ['has restarted', (camera) => camera.reboot(), 'restarted'],
  ['has lost the files', (camera, a) => camera.files.remove(taskPath(`${a}.xml`)), 'lost the files'],
])('a canary that %s counts against the version', async (_, mishap, words) => {
  const { a, cameras, start } = await deployedSite(3);
  const id = await start(a, { ...GATE, waves: [2] });
  let canary;
  const paused = await soak(id, () => mishap((canary = cameras[holding(a, cameras).indexOf('v2 good')]), a));
  expect(paused).toMatchObject({ state: 'paused', cause: 'health', counts: { pending: 1 } });
  expect(paused.reason).toMatch(new RegExp(`${words}.*${canary.name}`));
  expect(holding(a, cameras).filter((words) => words === 'v1 good')).toHaveLength(1);
  const { stdout } = await server.cli(['rollout', 'evidence', String(id)]);
  const unread = stdout.split('\n').filter((line) => line.includes('log incomplete'));
  expect(unread.map((line) => line.split(' ')[0])).toEqual(words === 'restarted' ? [] : [canary.name]);
});

test.concurrent(
  'canaries that are gone are neither a success nor rolled back, until they return',
  async () => {
    const { a, cameras, start } = await deployedSite(2);
    const id = await start(a, { ...GATE, onBreach: 'rollback', retries: 0 });
    const ended = await soak(id, () => Promise.all(cameras.map((camera) => camera.goOffline())));
    expect(ended).toMatchObject({ state: 'failed', cause: 'health', notBack: 2 });
    await Promise.all(cameras.map((camera) => camera.goOnline()));
    await reached(server, id, ({ state }) => state === 'rolled_back');
    expect(holding(a, cameras)).toEqual(['v1 good', 'v1 good']);
  },
);

test.concurrent('a log that has only rotated is no restart', async () => {
  const { a, cameras, start } = await deployedSite(1, { quirks: ['small-log'] });
  const ended = await soak(await start(a, GATE), () => complain(cameras[0]!));
  expect(ended.state).toBe('succeeded');
});

test.concurrent("an agent's log is read up to the end of the soak, and its restart is seen", async () => {
  const { a, cameras, start, command } = await deployedSite(1, { runner: 'edge' });
  const camera = cameras[0]!;
  await connectAgent(camera);
  const id = await start(a, GATE);
  const restarted = await soak(id, () => camera.reboot());
  expect(restarted.reason).toContain('restarted');
  await command(id, 'cancel');

  const fired = await soak(await start(a, { ...GATE, version: 1 }), () =>
    camera.setInput('di', 0, 'trigger'),
  );
  expect([fired.state, story(fired)]).toEqual(['succeeded', expect.stringContaining('firings 1 (0 before)')]);
});

test.concurrent('the plan and the verdict say which signs can be judged on how many cameras', async () => {
  const each = (index: number) => [{ runner: 'edge' }, { quirks: ['log-levels'] }, {}][index % 3];
  const { a, cameras, site, start } = await deployedSite(3, { each });
  await connectAgent(cameras.find(({ runner }) => runner === 'edge')!);
  const signs =
    /3 cameras for connection and files, 3 for restarts, 2 for errors, 1 for failed processes and 1 for firings/;
  const plan = await server.cli([
    'rollout',
    'start',
    a,
    '--select',
    `site=${site}`,
    '--health-gate',
    '--dry-run',
  ]);
  expect(plan).toMatchObject({ code: 0, stdout: expect.stringMatching(signs), stderr: '' });
  expect(story(await soak(await start(a, GATE), () => undefined))).toMatch(signs);
});

test.concurrent('a breach among the newcomers of a continuous rollout rolls back only those', async () => {
  const { a, cameras, names, site, command } = await deployedSite(3, { quirks: ['log-levels'] });
  const join = (index: number) => server.api('PATCH', `cameras/${names[index]}`, { labels: { ring: site } });
  await join(0);
  const request = { template: a, select: `ring=${site}`, continuous: true, onBreach: 'rollback' };
  const { id } = await server.api('POST', 'rollouts', { ...request, healthGate: true, soakSeconds: 1 });
  await reached(server, id);
  await join(1);
  await reached(server, id, ({ phase, counts }) => phase === 'watching' && counts.succeeded === 2);

  await setSoak(id, 3600, { waveEndedAt: 1 });
  await join(2);
  await reached(server, id, ({ counts }) => counts.succeeded === 3);
  expect(await soak(id, () => complain(cameras[2]!))).toMatchObject({
    state: 'paused',
    cause: 'health',
    cameras: [{ state: 'succeeded' }, { state: 'succeeded' }, { state: 'rolled_back' }],
  });
  expect(holding(a, cameras)).toEqual(['v2 good', 'v2 good', 'v1 good']);
  expect(await command(id, 'resume')).toMatchObject({ state: 'running', phase: 'watching' });
  expect((await command(id, 'rollback')).state).toBe('rolled_back');
  expect(holding(a, cameras)).toEqual(['v1 good', 'v1 good', 'v1 good']);
});

test.concurrent(
  'the evidence for an approval has the diff, and each changed camera before and after',
  async () => {
    const { a, cameras, setValue, pushVersion, rollOut } = await deployedSite(2, { quirks: ['log-levels'] });
    await setValue('password', 'hunter2');
    await pushVersion(a, 'v3 {{ vars.server }} {{ vars.password }}');
    const { id } = await rollOut(a, { waves: [1], approval: true });
    const canary = cameras[holding(a, cameras).indexOf('v3 good hunter2')]!;
    complain(canary);
    const evidence = await server.json('rollout', 'evidence', String(id), '--check');
    expect(evidence.cameras).toMatchObject([
      { name: canary.name, finding: 'healthy', before: { errors: 0, firings: null }, after: { errors: 20 } },
    ]);
    expect(evidence.diffs).toMatchObject([
      { cameras: [canary.name], files: [{ diff: expect.stringMatching(/^\+.*v3 good/m) }] },
    ]);
    expect(JSON.stringify(evidence)).not.toContain('hunter2');

    await canary.goOffline();
    const { stdout } = await server.cli(['rollout', 'evidence', String(id), '--check']);
    expect(stdout).toMatch(new RegExp(`${canary.name} .*unreachable`));
  },
);

test.concurrent('a rollout that waits for a window says until when', async () => {
  const { a, site, pushVersion, start, command } = await startSite(server, 1, { timeZone: 'UTC' });
  await pushVersion(a, site);
  const opening = new Date(Math.floor(Date.now() / 3_600_000 + 3) * 3_600_000);
  const id = await start(a, { windows: [`${opening.getUTCHours()}:00-${opening.getUTCHours()}:30`] });
  expect(await reached(server, id, ({ phase }) => phase === 'window')).toMatchObject({
    until: opening.toISOString(),
  });
  expect((await server.cli(['rollout', 'show', String(id)])).stdout).toContain(opening.toISOString());
  await command(id, 'cancel');
});

test("the server's own restart does not count against a version, while its agents come back", async () => {
  const { a, cameras, start, view } = await deployedSite(1, { runner: 'edge' });
  const camera = cameras[0]!;
  await connectAgent(camera);
  const id = await start(a, GATE);
  await reached(server, id, ({ phase }) => phase === 'soaking');
  await camera.goOffline();
  server.app.get(Broker).readyAt = new Date(Date.now() + 1000);
  const tries = new Set([(await view(camera)).contactedAt]);
  await setSoak(id, 1);
  // Any other camera is given up after three failed tries.
  await eventually(async () => expect(tries.add((await view(camera)).contactedAt).size).toBeGreaterThan(3));
  await camera.goOnline();
  expect((await reached(server, id)).state).toBe('succeeded');
});
