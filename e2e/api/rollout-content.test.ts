import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { push, taskFile, taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { reached } from '../testing/rollouts.ts';
import { holding, startSite } from '../testing/sites.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

let server: TestServer;
beforeAll(async () => void (server = await startTestServer()));
afterAll(() => server.stop());

const selected = async (selector: string) =>
  (await server.api('GET', `cameras?select=${encodeURIComponent(selector)}`)).items.map(({ name }) => name);

/** Its cameras hold version 1 of the template `a`, with the value `good`. */
async function deployedSite(count: number, files = {}) {
  const site = await startSite(server, count);
  await site.setValue('server', 'good');
  await site.pushVersion(site.a, 'v1 {{ vars.server }}', files);
  expect((await site.rollOut(site.a)).state).toBe('succeeded');
  return site;
}

describe.concurrent('a value that is waiting for approval', () => {
  test('does not travel with another template', async () => {
    const { a, b, cameras, setValue, pushVersion, rollOut } = await deployedSite(2);
    await setValue('server', 'typo');
    await pushVersion(b, 'other');
    expect((await rollOut(b)).state).toBe('succeeded');
    expect([holding(a, cameras), holding(b, cameras)]).toEqual([
      ['v1 good', 'v1 good'],
      ['other', 'other'],
    ]);
  });

  test('comes with an explicit repair, but not with an automatic one or one as deployed', async () => {
    const { a, cameras, names, site, setValue } = await deployedSite(3, {
      'run.sh': '# {{ vars.server }}\n',
    });
    await setValue('server', 'typo');
    for (const { files } of cameras) {
      files.remove(taskPath(`${a}.xml`));
      files.write('/mnt/flash/run.sh', '# by hand\n');
    }
    await server.api('PATCH', `cameras/${names[0]}`, { driftPolicy: 'repair' });
    const { repair } = await server.api('POST', `cameras/${names[0]}/drift-check`);
    await eventually(async () =>
      expect(await server.api('GET', `deployments/${repair}`)).toMatchObject({
        state: 'succeeded',
        asDeployed: true,
      }),
    );
    await server.json('cameras', 'repair', names[2]!);
    const rest = `site=${site},name!=${names[2]}`;
    expect((await server.json('cameras', 'repair', '--select', rest, '--as-deployed')).items).toMatchObject([
      { camera: names[0], state: 'succeeded', changed: false },
      { camera: names[1], state: 'succeeded', changed: true },
    ]);
    expect(holding(a, cameras)).toEqual(['v1 good', 'v1 good', 'v1 typo']);
    expect(cameras.map(({ files }) => String(files.read('/mnt/flash/run.sh')))).toEqual([
      '# good\n',
      '# good\n',
      '# typo\n',
    ]);
  });
});

describe.concurrent("a rollout's values", () => {
  test('are the same in every wave, whatever changes in between', async () => {
    const { a, cameras, names, site, setValue, pushVersion, rollOut, command } = await deployedSite(2);
    await pushVersion(a, 'v2 {{ vars.server }} {{ camera.labels.site }}');
    const { id } = await rollOut(a, { waves: [1], approval: true });
    await setValue('server', 'typo');
    await server.api('POST', 'fleet/label', { cameras: names, labels: { site: 'elsewhere' } });
    expect((await command(id, 'approve')).state).toBe('succeeded');
    expect(holding(a, cameras)).toEqual([`v2 good ${site}`, `v2 good ${site}`]);
    expect(await selected(`template=${a},state=outdated`)).toEqual(names);
  });

  test('hold for the newcomers of a continuous rollout, except those of a site that is new', async () => {
    const { a, cameras, names, site, setValue, pushVersion, command } = await startSite(server, 3);
    await setValue('server', 'good');
    await pushVersion(a, 'v1 {{ vars.server }}');
    const join = (name, labels = {}) =>
      server.api('PATCH', `cameras/${name}`, { labels: { ring: site, ...labels } });
    await join(names[0]);
    const { id } = await server.api('POST', 'rollouts', {
      template: a,
      select: `ring=${site}`,
      continuous: true,
    });
    await setValue('server', 'typo');
    await setValue('server', 'new', { label: `site=${site}-new` });
    await join(names[1]);
    await join(names[2], { site: `${site}-new` });
    await reached(server, id, ({ counts }) => counts.succeeded === 3);
    expect(holding(a, cameras)).toEqual(['v1 good', 'v1 good', 'v1 new']);
    await command(id, 'cancel');
  });

  test('are read again at a retry, but only for a camera that lacked one', async () => {
    const { a, cameras, names, setValue, pushVersion, rollOut, command } = await startSite(server, 2);
    await setValue('server', 'good', { camera: names[0] });
    await pushVersion(a, 'v1 {{ vars.server }}');
    await cameras[0]!.goOffline();
    const failed = await rollOut(a, { retries: 0 });
    expect(failed.cameras.map(({ cause }) => cause)).toEqual(['unreachable', 'render']);
    for (const camera of names) await setValue('server', 'later', { camera });
    await cameras[0]!.goOnline();
    expect((await command(failed.id, 'retry')).state).toBe('succeeded');
    expect(holding(a, cameras)).toEqual(['v1 good', 'v1 later']);
  });

  test('are tried first on a camera whose files they change', async () => {
    const { a, cameras, names, setValue, rollOut } = await deployedSite(3);
    await setValue('server', 'typo', { camera: names[2] });
    const paused = await rollOut(a, { waves: [1], approval: true });
    expect([paused.cause, holding(a, cameras)]).toEqual(['approval', ['v1 good', 'v1 good', 'v1 typo']]);
  });
});

describe.concurrent("another template's files", () => {
  test('do not stand in the way when they can no longer be rendered', async () => {
    const { a, b, cameras, names, pushVersion, rollOut, command, view } = await deployedSite(1);
    await pushVersion(b, 'v1');
    await rollOut(b);
    await pushVersion(b, 'v2');
    const { id } = await rollOut(b);
    await server.api('PATCH', `cameras/${names[0]}`, { labels: { site: 'bare' } });
    expect((await command(id, 'rollback')).state).toBe('rolled_back');
    expect(holding(b, cameras)).toEqual(['v1']);
    expect((await rollOut(b, { remove: true })).state).toBe('succeeded');
    expect([holding(a, cameras), holding(b, cameras)]).toEqual([['v1 good'], [null]]);
    expect((await view(cameras[0]!)).outdated[0].reason).toMatch(/variable server.*cannot be rendered/);
  });

  test('stay as they are on the camera, and their drift stays on record', async () => {
    const { a, b, cameras, pushVersion, rollOut, view } = await deployedSite(1);
    cameras[0]!.files.write(taskPath(`${a}.xml`), taskFile('/usr/bin/logger by hand'));
    await pushVersion(b, 'other');
    await rollOut(b);
    expect(holding(a, cameras)).toEqual(['by hand']);
    expect(await view(cameras[0]!)).toMatchObject({
      state: 'drifted',
      drift: [{ kind: 'edited', path: taskPath(`${a}.xml`) }],
    });
  });

  test('keep their names, and a shared script, when a template leaves', async () => {
    const { a, b, cameras, rollOut, view } = await startSite(server, 1);
    const { files } = cameras[0]!;
    for (const template of [a, b]) {
      await push(server, template, {
        'task.xml': taskFile(`/usr/bin/logger ${template}`),
        'run.sh': '# both\n',
      });
      await rollOut(template);
    }
    await rollOut(a, { remove: true });
    await rollOut(b);
    const present = () =>
      [taskPath('task.xml'), taskPath(`${b}-task.xml`), '/mnt/flash/run.sh'].map(
        (path) => !!files.read(path),
      );
    expect(present()).toEqual([false, true, true]);
    expect(await view(cameras[0]!)).toMatchObject({ state: 'synced', outdated: [] });
    await rollOut(b, { remove: true });
    expect(present()).toEqual([false, false, false]);
  });
});

// One of these counts the whole fleet, so they run alone.
describe('an outdated camera', () => {
  test('is found and explained after a rename or a new label, if its files would differ', async () => {
    const { a, cameras, names, site, pushVersion, rollOut, view } = await startSite(server, 3);
    await pushVersion(a, '{{ camera.name }} {{ camera.labels.site }}');
    await rollOut(a);
    await server.api('PATCH', `cameras/${names[0]}`, { name: `${site}-renamed` });
    await server.api('PATCH', `cameras/${names[1]}`, { labels: { site: 'bergen' } });
    await server.api('PATCH', `cameras/${names[2]}`, { labels: { floor: '2' } });
    const outdated = `template=${a},state=outdated`;
    expect(await selected(outdated)).toEqual([names[1], `${site}-renamed`]);
    expect(await view({ name: `${site}-renamed` })).toMatchObject({
      state: 'synced',
      outdated: [{ template: a, version: 1, reason: "The camera's name has changed." }],
    });
    expect((await view(cameras[1]!)).outdated[0].reason).toBe('The label site has changed.');
    expect((await server.api('GET', 'fleet/summary')).outdated).toBe(2);
    expect((await server.cli(['cameras', 'list'])).stdout).toMatch(new RegExp(`${names[1]} .* outdated `));
    expect((await server.cli(['cameras', 'show', names[1]!])).stdout).toContain('The label site has changed');

    await server.api('PATCH', `cameras/${site}-renamed`, { name: names[0] });
    await server.json('rollout', 'start', a, '--select', outdated, '--wait');
    expect(holding(a, cameras).slice(0, 2)).toEqual([`${names[0]} ${site}`, `${names[1]} bergen`]);
    expect(await selected(outdated)).toEqual([]);
  });

  test('is named by the change of a variable, with a rollout that keeps its version', async () => {
    const { a, cameras, names, site, setValue, pushVersion, rollOut } = await deployedSite(3);
    await pushVersion(a, 'v2 {{ vars.server }}');
    await rollOut(a, { cameras: [names[1]] });
    await setValue('server', 'good', { camera: names[2] });
    const { stdout } = await server.cli(['vars', 'set', 'server=better', '--label', `site=${site}`]);
    expect(stdout).toMatch(new RegExp(`version 1.*${names[0]}.*version 2.*${names[1]}`, 's'));
    expect(stdout).not.toContain(names[2]);
    for (const [, command] of stdout.matchAll(/camfleet (rollout start .*)/g))
      await server.json(...command!.split(' ').map((word) => word.replaceAll("'", '')), '--wait');
    expect(holding(a, cameras)).toEqual(['v1 better', 'v2 better', 'v1 good']);
    expect((await setValue('unused', '1')).outdated).toEqual([]);
  });
});

test('the history of variables says who changed what from what, and shows no secret', async () => {
  const { names, site, setValue } = await startSite(server, 1);
  const label = `site=${site}`;
  for (const value of ['one', 'one', 'two']) await setValue('server', value);
  await server.api('PATCH', 'variables', { label, unset: ['server'] });
  await setValue('pin', 'first-pin');
  await server.api('PATCH', 'variables', { label, set: [{ key: 'pin', value: 'second-pin' }], secret: true });
  await server.api('PATCH', 'variables', { label, unset: ['pin'] });
  const content = Buffer.from(`name,host,var.ftp_password\n${names[0]},127.0.0.1,hunter2\n`).toString(
    'base64',
  );
  await server.api('POST', 'cameras/import', { content });

  const { items } = await server.json('vars', 'history', '--camera', names[0]!);
  expect(items.map(({ key, action, before, after }) => [key, action, before, after]).reverse()).toEqual([
    ['server', 'added', null, 'one'],
    ['server', 'changed', 'one', 'two'],
    ['server', 'removed', 'two', null],
    ['pin', 'added', null, null],
    ['pin', 'changed', null, null],
    ['pin', 'removed', null, null],
    ['ftp_password', 'added', null, null],
  ]);
  expect(items[0]).toMatchObject({ camera: names[0], secret: true, actor: expect.stringMatching(/\w/) });
  expect((await server.cli(['vars', 'history', 'server', '--label', label])).stdout).toMatch(
    /server +one +two/,
  );
  expect(JSON.stringify(await server.db.variableEdit.findMany())).not.toMatch(/-pin|hunter2/);
});
