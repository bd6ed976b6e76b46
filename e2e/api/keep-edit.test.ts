import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Drivers } from '../../apps/server/drivers/drivers.ts';
import { VersionCache } from '../../apps/server/templates/version-cache.ts';
import { startVirtualCamera, type VirtualCamera } from '../../apps/simulator/index.ts';
import { push, rollOut, taskFile, taskPath } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { holding, startSite } from '../testing/sites.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';

const SCRIPT = '/mnt/flash/send.sh';

let server: TestServer;
beforeAll(async () => void (server = await startTestServer()));
afterAll(() => server.stop());

const textOf = ({ files }: VirtualCamera, path: string) => Buffer.from(files.read(path)!).toString();
const edit = (camera: VirtualCamera, path: string, from: string | RegExp, to: string) =>
  camera.files.write(path, textOf(camera, path).replace(from, to));
const refusal = async ({ name }: VirtualCamera, path: string, more = {}) =>
  (await server.request('POST', `cameras/${name}/keep`, { path, ...more })).body;

test('a second camera gets the edit with its own values, and no secret leaves the first', async () => {
  const { a, cameras, names, setValue, pushVersion, rollOut, view } = await startSite(server, 2);
  const [first, second] = cameras as [VirtualCamera, VirtualCamera];
  await setValue('host', 'old.example');
  for (const [index, camera] of names.entries()) await setValue('password', `hunter ${index}`, { camera });
  const line = 'send {{ vars.host }} {{ camera.name }} --login {{ vars.password }} day\n';
  await pushVersion(a, 'v1', { 'send.sh': `#!/bin/sh\n${line}` });
  await rollOut(a);
  await setValue('host', 'new.example');
  await setValue('password', 'hunter 9', { camera: first.name });
  await server.api('PATCH', `cameras/${first.name}`, { driftPolicy: 'repair' });
  edit(first, SCRIPT, /(send.*) day\n/, '$1 day\r\n$1 night\r\n');
  edit(first, taskPath(`${a}.xml`), 'v1', 'v2');
  const [edited, reloads] = [textOf(first, SCRIPT), first.reloads];

  const dry = await server.json('cameras', 'keep', first.name, 'send.sh', '--dry-run');
  expect(dry).toMatchObject({ template: a, version: null, basedOn: 1, path: SCRIPT });
  expect(dry.diff).toContain(`+${line.replace('day', 'night')}`);
  expect(dry.warnings.join('\n')).toMatch(
    /current values.*vars.host, vars.password.*\n.*xml was edited.*\n.*policy repair/,
  );
  const kept = await server.cli(['cameras', 'keep', first.name, SCRIPT, '--note', 'At night too']);
  expect([textOf(first, SCRIPT), first.reloads]).toEqual([edited, reloads]);
  expect((await view(first)).templates).toMatchObject([{ version: 1 }]);
  expect((await refusal(first, SCRIPT)).detail).toContain('version 2 has this edit already');

  const offered = /camfleet (rollout start .*)/.exec(kept.stdout)![1]!.split(' ');
  expect((await server.cli(offered)).code).toBe(0);
  await rollOut(a);
  const script = (start: string) =>
    `#!/bin/sh\nsend new.example ${start} day\nsend new.example ${start} night\n`;
  expect(cameras.map((camera) => textOf(camera, SCRIPT))).toEqual([
    script(`${first.name} --login 'hunter 9'`),
    script(`${second.name} --login 'hunter 1'`),
  ]);

  const version = await server.db.templateVersion.findFirstOrThrow({ where: { note: 'At night too' } });
  const sources = server.app
    .get(VersionCache)
    .bundle(version)
    .files.map(({ bytes }) => bytes.toString());
  const audit = (await server.api('GET', 'audit?action=camera.keep')).items;
  expect(audit).toMatchObject([{ subject: first.name, detail: { template: a, version: 2, path: SCRIPT } }]);
  edit(first, SCRIPT, 'hunter 9', 'hunter 8');
  const changed = await refusal(first, SCRIPT);
  expect(changed).toMatchObject({
    status: 422,
    command: expect.stringContaining('vars set password --stdin'),
  });
  expect(JSON.stringify([dry, kept, sources, audit, changed])).not.toMatch(/hunter|\.example/);
});

test('it finds a renamed task file, and refuses what would be wrong or lose a change', async () => {
  const { a, b, cameras, rollOut } = await startSite(server, 1);
  const [camera] = cameras as [VirtualCamera];
  const files = (words: string) => ({
    'door.xml': taskFile(`/usr/bin/logger ${words}`),
    'send.sh': '#!/bin/sh\n',
  });
  for (const template of [a, b]) {
    await push(server, template, files('v1 {{ camera.name }}'));
    await rollOut(template);
  }
  const path = taskPath(`${b}-door.xml`);
  const refused = async (file: string, status: number, words: string, more = {}) =>
    expect(await refusal(camera, file, more)).toMatchObject({
      status,
      detail: expect.stringContaining(words),
    });
  await refused('other.xml', 422, 'No template has put');
  await refused(path, 409, 'no edit to keep');
  await refused(SCRIPT, 409, `${a} and ${b} share`);
  edit(camera, path, '<delay>0', '<delay>soon');
  await refused(path, 422, 'line 7 has an error');
  edit(camera, path, 'soon', '5');

  await push(server, b, files('v2'));
  expect(await refusal(camera, path)).toMatchObject({ status: 409, needs: 'force' });
  const drivers = server.app.get(Drivers);
  drivers.visit = async (...visit) => {
    Reflect.deleteProperty(drivers, 'visit');
    await rollOut(a);
    return drivers.visit(...visit);
  };
  await refused(path, 409, 'in progress', { force: true });
  const forced = await server.json('cameras', 'keep', camera.name, `${b}-door.xml`, '--force');
  expect(forced).toMatchObject({
    version: 3,
    basedOn: 1,
    warnings: [expect.stringContaining('lacks the changes of version 2')],
  });
  const edited = textOf(camera, path);
  await rollOut(b);
  expect(camera.loadedTasks.get(`${b}-door.xml`)?.toString()).toBe(edited);

  camera.password = 'changed';
  await refused(path, 502, 'password');
  await refused(path, 409, 'refused the last login');
});

test('a record without its inputs will do only while current values give the deployed file', async () => {
  const { a, cameras, setValue, pushVersion, rollOut } = await startSite(server, 1);
  const [camera] = cameras as [VirtualCamera];
  await setValue('place', 'yard');
  await pushVersion(a, 'v1 {{ vars.place }}');
  await rollOut(a);
  await server.db.$executeRaw`UPDATE "Assignment" SET content = content || '{"sealedInputs": null}'`;
  edit(camera, taskPath(`${a}.xml`), 'v1', 'v2');
  await setValue('place', 'gate');
  expect((await refusal(camera, `${a}.xml`)).detail).toContain('not on record');
  await setValue('place', 'yard');
  await server.api('POST', `cameras/${camera.name}/keep`, { path: `${a}.xml` });
  await rollOut(a);
  expect(holding(a, cameras)).toEqual(['v2 yard']);
});

test('it reads a camera through its agent', async () => {
  const camera = await startVirtualCamera({ name: 'remote', runner: 'edge' });
  onTestFinished(() => camera.stop());
  const { name, host, password } = camera;
  const ports = { httpPort: camera.httpPort, ftpPort: camera.ftpPort };
  await server.api('POST', 'cameras', { name, host, password, ...ports, runner: 'edge', delivery: 'mqtt' });
  await camera.installAgent((await server.api('POST', 'cameras/remote/agent-config')).config);
  await eventually(async () => expect((await server.api('GET', 'cameras/remote')).agent.online).toBe(true));
  await push(server, 'remote', { 'remote.xml': taskFile('/usr/bin/logger v1 {{ camera.name }}') });
  await rollOut(server, 'remote', [camera]);
  edit(camera, '/mnt/flash/camfleet/task/remote.xml', 'v1', 'v2');
  const { diff } = await server.api('POST', 'cameras/remote/keep', { path: 'remote.xml' });
  expect(diff).toContain('+    <process>/usr/bin/logger v2 {{ camera.name }}</process>');
});
