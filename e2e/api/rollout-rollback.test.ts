import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { LogPolling } from '../../apps/server/ingest/log-polling.ts';
import { IntakeRecords } from '../../apps/server/logs/records/intake-records.ts';
import { RolloutRunner } from '../../apps/server/rollouts/rollout-runner.ts';
import type { VirtualCamera } from '../../apps/simulator/index.ts';
import { taskFile, taskPath } from '../testing/fleet.ts';
import { messagesOf } from '../testing/logs.ts';
import { eventually } from '../testing/programs.ts';
import { reached } from '../testing/rollouts.ts';
import { holding, startSite } from '../testing/sites.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
beforeAll(async () => void (server = await startTestServer()));
afterAll(() => server.stop());

const states = ({ cameras }) => cameras.map(({ state }) => state);
const rollBack = (id: number) => server.cli(['rollout', 'rollback', String(id), '--wait']);
const shown = (id: number) => server.api('GET', `rollouts/${id}`);

/** Its cameras hold version 1 of the template `a`, with the value `good`. Versions 2 and 3 are stored. */
async function deployedSite(count: number) {
  const site = await startSite(server, count);
  await site.setValue('server', 'good');
  for (const version of [1, 2, 3]) await site.pushVersion(site.a, `v${version} {{ vars.server }}`);
  expect((await site.rollOut(site.a, { version: 1 })).state).toBe('succeeded');
  return site;
}

/** From its next reload on, the camera cuts every connection. */
function failFromReload(camera: VirtualCamera) {
  let failing = false;
  camera.fault = ({ argument }) => {
    failing ||= argument.includes('method=reload');
    return failing ? 'cut-before' : undefined;
  };
}

describe.concurrent('a rollback', () => {
  test.each([1, 2])('of version %i with a bad value puts back the bytes from before', async (version) => {
    const { a, cameras, site, setValue, rollOut } = await deployedSite(2);
    await setValue('server', 'typo');
    const { id } = await rollOut(a, { version });
    expect(holding(a, cameras)).toEqual([`v${version} typo`, `v${version} typo`]);
    await server.api('PATCH', 'variables', { label: `site=${site}`, unset: ['server'] });
    expect(await rollBack(id)).toMatchObject({ code: 0 });
    expect(holding(a, cameras)).toEqual(['v1 good', 'v1 good']);
    expect(states(await shown(id))).toEqual(['rolled_back', 'rolled_back']);
    await eventually(async () =>
      expect(await messagesOf(server, `"rollback of rollout ${id}"`)).toHaveLength(2),
    );
  });

  test('puts back an edit by hand, and leaves a file that the rollout only took over', async () => {
    const { a, b, cameras, pushVersion, rollOut, command, view } = await deployedSite(1);
    const [camera] = cameras;
    camera!.files.write(taskPath(`${a}.xml`), taskFile('/usr/bin/logger by hand'));
    camera!.files.write(taskPath(`${b}.xml`), taskFile('/usr/bin/logger theirs'));
    await pushVersion(b, 'theirs');
    for (const template of [a, b])
      expect((await command((await rollOut(template)).id, 'rollback')).state).toBe('rolled_back');
    expect([holding(a, cameras), holding(b, cameras)]).toEqual([['by hand'], ['theirs']]);
    expect(await view(camera!)).toMatchObject({
      templates: [{ name: a, version: 1 }],
      drift: [{ kind: 'edited' }, { kind: 'unknown' }],
    });
  });

  test('puts back the deployed bytes where the edit by hand was a faulty file', async () => {
    const { a, cameras, rollOut, command } = await deployedSite(1);
    cameras[0]!.files.write(taskPath(`${a}.xml`), '<eventmgr');
    expect((await command((await rollOut(a)).id, 'rollback')).state).toBe('rolled_back');
    expect(holding(a, cameras)).toEqual(['v1 good']);
  });

  test('names each camera that is not back, and succeeds when the last has returned', async () => {
    const { a, cameras, names, rollOut } = await deployedSite(3);
    const { id } = await rollOut(a, { retries: 0 });
    await cameras[2]!.goOffline();
    const { code, stdout } = await rollBack(id);
    expect([code, stdout]).toEqual([1, expect.stringMatching(new RegExp(`unreachable.*\\n +${names[2]}: `))]);
    expect(holding(a, cameras)).toEqual(['v1 good', 'v1 good', 'v3 good']);
    const partly = await shown(id);
    expect(partly).toMatchObject({ state: 'failed', notBack: 1 });
    expect((await shown(partly.rollback)).state).toBe('failed');

    await cameras[2]!.goOnline();
    await reached(server, id, ({ state }) => state === 'rolled_back');
    expect(holding(a, cameras)).toEqual(['v1 good', 'v1 good', 'v1 good']);
    expect((await shown(partly.rollback)).state).toBe('succeeded');
  });

  test('leaves cameras to later rollouts, even of the same version, until those are rolled back', async () => {
    const { a, cameras, rollOut, command } = await deployedSite(2);
    const ids = [];
    for (const version of [2, 3, 2]) ids.push((await rollOut(a, { version })).id);
    const { code, stdout } = await rollBack(ids[0]);
    expect([code, stdout]).toEqual([1, expect.stringContaining(`Rollout ${ids[2]} `)]);
    expect(holding(a, cameras)).toEqual(['v2 good', 'v2 good']);
    const untouched = await shown(ids[0]);
    expect(untouched.state).toBe('succeeded');
    expect(states(await shown(untouched.rollback))).toEqual(['superseded', 'superseded']);

    for (const id of ids.toReversed()) expect((await command(id, 'rollback')).state).toBe('rolled_back');
    expect(holding(a, cameras)).toEqual(['v1 good', 'v1 good']);
  });

  test('stops being reported as done when a later rollback brings its files back', async () => {
    const { a, cameras, names, rollOut, command } = await deployedSite(2);
    const bad = await rollOut(a, { version: 2 });
    const later = await rollOut(a, { cameras: [names[0]] });
    expect(await rollBack(bad.id)).toMatchObject({ code: 1 });
    await command(later.id, 'rollback');
    expect(holding(a, cameras)).toEqual(['v2 good', 'v1 good']);
    expect((await reached(server, bad.id, ({ state }) => state === 'failed')).notBack).toBe(1);
  });

  test('that still waits for a camera yields to a later rollback, and to a later rollout of the same files', async () => {
    const { a, cameras, names, rollOut, command } = await deployedSite(2);
    const { id } = await rollOut(a, { version: 2, retries: 0 });
    await cameras[1]!.goOffline();
    const first = (await command(id, 'rollback')).rollback;
    const second = (await command(id, 'rollback')).rollback;
    expect((await reached(server, first, ({ counts }) => counts.superseded === 1)).state).toBe('cancelled');

    // This holds it back, as a long pause between its tries would.
    await server.app.get(RolloutRunner).update(second, async (rollout) => {
      rollout.state = 'paused';
      return [];
    });
    await cameras[1]!.goOnline();
    expect((await rollOut(a, { version: 2, cameras: [names[1]] })).state).toBe('succeeded');
    await server.api('POST', `rollouts/${second}/resume`);
    await reached(server, second, ({ phase, counts }) => phase === null && counts.offline === 0);
    expect(holding(a, cameras)).toEqual(['v1 good', 'v2 good']);
    expect(await shown(id)).toMatchObject({ notBack: 1 });
  });

  test('that has nothing to undo is no success', async () => {
    const { a, cameras, rollOut, start } = await deployedSite(1);
    const same = await rollOut(a, { version: 1 });
    expect(await rollBack(same.id)).toMatchObject({ code: 1, stderr: expect.stringContaining('no camera') });
    expect((await shown(same.id)).state).toBe('succeeded');

    const waiting = await start(a, { startAt: '2100-01-01T00:00:00Z' });
    expect(await rollBack(waiting)).toMatchObject({ code: 1 });
    expect((await shown(waiting)).state).toBe('cancelled');

    cameras[0]!.fault = ({ verb }) => (verb === 'STOR' ? 'disk-full' : undefined);
    expect(await rollOut(a, { onBreach: 'rollback' })).toMatchObject({ state: 'failed', rollback: null });
    expect(holding(a, cameras)).toEqual(['v1 good']);
  });

  test('of a rollout that kept no files goes by version, and says so', async () => {
    const { a, cameras, names, setValue, rollOut, command } = await deployedSite(2);
    await rollOut(a, { version: 2, cameras: [names[1]] });
    await setValue('server', 'new');
    const { id } = await rollOut(a, { version: 2 });
    await server.db.$executeRaw`UPDATE "Deployment" SET change = NULL WHERE "rolloutId" = ${id}`;
    const undone = await command(id, 'rollback');
    expect(holding(a, cameras)).toEqual(['v1 new', 'v2 new']);
    expect(undone).toMatchObject({
      state: 'failed',
      cameras: [{ state: 'rolled_back' }, { state: 'succeeded', cause: 'not-kept' }],
    });
    expect(JSON.stringify(undone.history)).toMatch(/by version, with current values/);
  });
});

describe('a stranded deployment', () => {
  /** As after a server's death in the middle of it, which costs no retry. */
  async function strandedRollout(site: Awaited<ReturnType<typeof deployedSite>>, settings = {}) {
    failFromReload(site.cameras[0]!);
    const rollout = await site.rollOut(site.a, { retries: 0, ...settings });
    expect(rollout.cameras[0].state).toBe('stranded');
    const { deployment } = rollout.cameras[0];
    await eventually(async () => {
      const idle = { id: deployment, leaseUntil: null };
      const { count } = await server.db.deployment.updateMany({
        where: idle,
        data: { cause: 'interrupted' },
      });
      expect(count).toBe(1);
    });
    return rollout.id;
  }
  const allEnded = () =>
    eventually(async () => expect(await server.db.deployment.count({ where: { finishedAt: null } })).toBe(0));

  test('of a rollout that was rolled back does not install its version when the camera returns', async () => {
    const site = await deployedSite(2);
    const id = await strandedRollout(site);
    const { code, stdout } = await rollBack(id);
    site.cameras[0]!.fault = undefined;
    await allEnded();
    expect(holding(site.a, site.cameras)).toEqual(['v1 good', 'v1 good']);
    expect([code, stdout]).toEqual([1, expect.stringContaining(`${site.names[0]}: `)]);
    await reached(server, id, ({ state }) => state === 'rolled_back');
  });

  test('does not run beside its own retry, which would hide the change from a rollback', async () => {
    const site = await deployedSite(1);
    const id = await strandedRollout(site, { retries: 0 });
    site.cameras[0]!.fault = undefined;
    await server.request('POST', `rollouts/${id}/retry`);
    await allEnded();
    await reached(server, id, ({ state }) => state === 'succeeded');
    expect(await rollBack(id)).toMatchObject({ code: 0 });
    expect(holding(site.a, site.cameras)).toEqual(['v1 good']);
  });

  test('does not stop the polling of its log, and can be abandoned', async () => {
    const { a, cameras, names, pushVersion, rollOut, command, view } = await deployedSite(2);
    const [camera, name] = [cameras[0]!, names[0]!];
    expect(await server.cli(['cameras', 'abandon', name])).toMatchObject({ code: 1 });
    await pushVersion(a, 'v4', { 'extra.xml': taskFile('/usr/bin/logger extra') });
    let installed = false;
    camera.fault = ({ verb, argument }) => {
      installed ||= argument.includes('method=reload');
      return installed && (verb === 'DELE' || argument.includes('method=reload')) ? 'cut-before' : undefined;
    };
    const { id } = await rollOut(a, { retries: 0 });
    expect(await server.app.get(IntakeRecords).claimPolls(1, 100, 0)).toContain((await view(camera)).id);
    camera.writeLog('httpd', 'still talking');
    await server.app.get(LogPolling).poll((await view(camera)).id);
    expect(await messagesOf(server, `camera:${name} talking`)).toHaveLength(1);

    await server.json('cameras', 'abandon', name);
    expect((await server.api('GET', 'audit')).items[0]).toMatchObject({
      action: 'camera.abandon',
      subject: name,
    });
    expect((await shown(id)).cameras).toMatchObject([{ state: 'failed', cause: 'abandoned' }, {}]);
    expect(await command(id, 'rollback')).toMatchObject({ state: 'failed', notBack: 1 });
    camera.fault = undefined;
    // Work on the agent repairs no file.
    expect(await server.api('DELETE', `cameras/${name}/agent`)).toEqual({ changed: false });
    expect([(await shown(id)).notBack, (await view(camera)).flags]).toEqual([1, ['failing']]);
    // Even with the right files on its flash, nobody knows what its runner has loaded.
    const leftover = camera.files.read(taskPath('extra.xml'))!;
    camera.files.remove(taskPath('extra.xml'));
    camera.files.write(taskPath(`${a}.xml`), taskFile('/usr/bin/logger v1 good'));
    await server.api('POST', `cameras/${name}/drift-check`);
    expect(await view(camera)).toMatchObject({ sync: 'unknown', repairHeld: 'abandoned' });

    camera.files.write(taskPath('extra.xml'), leftover);
    await server.json('cameras', 'repair', name, '--as-deployed');
    expect([holding(a, cameras), camera.files.read(taskPath('extra.xml'))]).toEqual([
      ['v1 good', 'v1 good'],
      null,
    ]);
    await reached(server, id, ({ state }) => state === 'rolled_back');
    expect(await view(camera)).toMatchObject({ state: 'synced', repairHeld: null });
  });
});

test('after a change of the task folder, "the previous files were restored" is true', async () => {
  const { a, b, cameras, names, pushVersion, rollOut, view } = await deployedSite(1);
  const camera = cameras[0]!;
  await pushVersion(b, 'other');
  await rollOut(b);
  const moved = (template: string) => camera.files.read(`/mnt/flash/tasks/${template}.xml`);
  await server.api('PATCH', `cameras/${names[0]}`, { taskDir: '/mnt/flash/tasks' });
  camera.fault = ({ argument }) => {
    if (argument.includes('method=reload') && moved(a))
      camera.writeLog('eventmgr', `[EVENT MGR]: ${a}.xml is invalid and is skipped`, 'alert');
    return undefined;
  };
  expect((await rollOut(a)).cameras[0].reason).toContain('The previous files were restored');
  expect([holding(a, cameras), holding(b, cameras), moved(a), moved(b)]).toEqual([
    ['v1 good'],
    ['other'],
    null,
    null,
  ]);
  expect((await view(camera)).drift).toMatchObject([{ kind: 'misplaced' }]);

  camera.fault = undefined;
  expect((await rollOut(a)).state).toBe('succeeded');
  expect([holding(a, cameras), holding(b, cameras)]).toEqual([[null], [null]]);
  expect(`${moved(a)}${moved(b)}`).toMatch(/v3 good.*other/s);
  expect((await view(camera)).state).toBe('synced');
});
