// What a released version stored opens whole today, and its programs work against today's server.
// The tests of one commit run in order, and each continues from the state that the last one left.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cameraList } from '../../apps/simulator/index.ts';
import { rollOut, taskFile } from '../testing/fleet.ts';
import { entriesOf } from '../testing/logs.ts';
import { camfleet, eventually } from '../testing/programs.ts';
import { buildRelease, TODAY, type Build } from '../testing/released/build.ts';
import { expectFiles, pathOn } from '../testing/released/camera-files.ts';
import { RELEASED_COMMITS } from '../testing/released/commits.ts';
import { afterRestore } from '../testing/released/documents.ts';
import { fillSite, OSLO, type Stored } from '../testing/released/fill.ts';
import { openApiBreaks } from '../testing/released/openapi-breaks.ts';
import { expectToOpenWhole } from '../testing/released/opens-whole.ts';
import { startSite, type Site } from '../testing/released/site.ts';
import { HANDMADE, rendered, SECRETS, TEMPLATES } from '../testing/released/templates.ts';
import { reached } from '../testing/rollouts.ts';
import { clientOf, type Client } from '../testing/test-server.ts';

/** Long enough to install a commit's own dependencies. */
const BUILD_DEADLINE = 15 * 60_000;

const SHARING = { ...TEMPLATES.bell[0], ...TEMPLATES.chime[0] };
const SAME_NAME = { ...TEMPLATES.north[0], 'south-watch.xml': TEMPLATES.south[0]['watch.xml'] };

const osloFiles = (name: string, { door, siren }: { door: number; siren: number }) => ({
  ...rendered('door', door, name),
  ...rendered('siren', siren, name),
  ...(name === 'dock' && SHARING),
});

describe.each(RELEASED_COMMITS)('after the release %s', (commit) => {
  let released: Build;
  let site: Site;
  let stored: Stored;
  let server: Client;

  beforeAll(async () => {
    released = await buildRelease(commit);
    site = await startSite();
    stored = await fillSite(site, released);
  }, BUILD_DEADLINE);
  afterAll(() => site?.stop());

  /** What each virtual camera held when the released server stopped. */
  function filesAtUpgrade() {
    const firstWave = stored.rollouts.paused.cameras.find(({ state }) => state === 'succeeded').name;
    const oslo = OSLO.map((name) => [name, osloFiles(name, { door: 2, siren: name === firstWave ? 2 : 1 })]);
    return { ...Object.fromEntries(oslo), lobby: { ...SHARING, ...SAME_NAME }, shed: HANDMADE };
  }

  async function expectNoDrift(name: string, files: Record<string, string>) {
    expectFiles(site.cameras[name], files);
    expect(await server.api('POST', `cameras/${name}/drift-check`)).toMatchObject({ drift: [] });
    expect(await server.api('GET', `cameras/${name}`)).toMatchObject({ name, state: 'synced' });
  }

  async function expectRepair(name: string, lost: string[], files: Record<string, string>) {
    const camera = site.cameras[name];
    const paths = lost.map((file) => pathOn(camera, file));
    for (const path of paths) camera.files.remove(path);
    const { drift } = await server.api('POST', `cameras/${name}/drift-check`);
    for (const path of paths)
      expect(drift).toContainEqual(expect.objectContaining({ kind: 'missing', path }));
    await server.json('cameras', 'repair', name);
    await expectNoDrift(name, files);
  }

  describe('its backup', () => {
    test('is restored into a new folder, and opens whole', async () => {
      const target = ['--data-dir', site.path('restored'), '--key-file', site.path('data/secret.key')];
      expect(await camfleet(['restore', site.path('released.backup'), ...target])).toMatchObject({ code: 0 });
      server = await site.serve(TODAY, 'restored');
      await expectToOpenWhole(server, site, { ...stored, documents: afterRestore(stored.documents) });
    });

    test('has what a repair needs, secrets included', async () => {
      await expectRepair('gate', ['door.xml', 'door/open.sh'], filesAtUpgrade().gate);
    });
  });

  describe('its data folder', () => {
    test('opens whole, and no camera is changed or has drifted', async () => {
      const reloads = () => Object.values(site.cameras).map((camera) => camera.reloads);
      const before = reloads();
      server = await site.serve(TODAY, 'data');
      await expectToOpenWhole(server, site, stored);
      for (const [name, files] of Object.entries(filesAtUpgrade())) await expectNoDrift(name, files);
      expect(reloads()).toEqual(before);
    });

    // Before any other deployment, so that it has only the released records to work from.
    test('a repair brings back scripts and task files, also renamed and adopted ones', async () => {
      const files = filesAtUpgrade();
      await expectRepair('yard', ['door.xml', 'door/open.sh'], files.yard);
      await expectRepair('lobby', ['south-watch.xml', 'shared/notify.sh'], files.lobby);
      await expectRepair('shed', Object.keys(HANDMADE), files.shed);
    });

    test('the paused rollout is approved, and finishes', async () => {
      const { id } = stored.rollouts.paused;
      await server.api('POST', `rollouts/${id}/approve`);
      expect(await reached(server, id)).toMatchObject({ state: 'succeeded', counts: { succeeded: 3 } });
      for (const name of OSLO) await expectNoDrift(name, osloFiles(name, { door: 2, siren: 2 }));
    });

    test('the finished rollout is rolled back', async () => {
      const { id } = stored.rollouts.finished;
      await server.json('rollout', 'rollback', String(id), '--wait');
      const { state, history } = await reached(server, id);
      expect([state, JSON.stringify(history)]).toEqual([
        'rolled_back',
        expect.stringContaining('by version'),
      ]);
      for (const name of OSLO) await expectNoDrift(name, osloFiles(name, { door: 1, siren: 2 }));
    });

    test('a shared script stays until the last of its templates is removed', async () => {
      const { lobby, dock } = site.cameras;
      expect((await rollOut(server, 'bell', [lobby, dock], { remove: true })).state).toBe('succeeded');
      const { 'bell.xml': _bell, ...onDock } = osloFiles('dock', { door: 1, siren: 2 });
      await expectNoDrift('dock', onDock);
      await expectNoDrift('lobby', { ...TEMPLATES.chime[0], ...SAME_NAME });

      expect((await rollOut(server, 'chime', [lobby], { remove: true })).state).toBe('succeeded');
      await expectNoDrift('lobby', SAME_NAME);
      expect(lobby.files.read(pathOn(lobby, 'shared/notify.sh'))).toBeNull();
    });
  });

  describe('its agent', () => {
    const expectRuns = (camera: string, version: number, count: number) =>
      eventually(async () => {
        expect(await entriesOf(server, `camera:${camera} kind:start "echo-${version}"`)).toHaveLength(count);
      });

    async function expectToDeploy(name: 'porch' | 'attic', version: number, gate = {}) {
      expect((await rollOut(server, 'echo', [{ name }], { version, ...gate })).state).toBe('succeeded');
      expect(site.agents[name].task('echo.xml')).toBe(TEMPLATES.echo[version - 1]['echo.xml']);
      await site.agents[name].trigger();
      await expectRuns(name, version, 1);
    }

    test("leaves its config and spool to today's agent, and every spooled line arrives once", async () => {
      await site.agents.porch.start(TODAY);
      // The spool is sent oldest first, so all of it has arrived once this new run has.
      await expectToDeploy('porch', 2);
      await expectRuns('porch', 1, 4);

      const spooled = stored.spooled.map(({ time, message }) => `${new Date(time).toISOString()} ${message}`);
      const arrived = (await entriesOf(server, 'camera:porch')).map(
        ({ deviceTime, message }) => `${deviceTime} ${message}`,
      );
      expect(arrived.filter((line) => spooled.includes(line)).sort()).toEqual(spooled.toSorted());
    });

    test("takes deployments from today's server and sends its log, with its old config and with a new one", async () => {
      const { attic } = site.agents;
      await attic.start(released);
      await expectToDeploy('attic', 2);

      await attic.stop();
      attic.configure(await server.json('cameras', 'agent-config', 'attic'));
      await attic.start(released);
      await expectToDeploy('attic', 1, { healthGate: true, soakSeconds: 1 });
      expect(await server.api('GET', 'cameras/attic')).toMatchObject({
        state: 'synced',
        agent: { online: true },
      });
    });
  });

  describe("its CLI, against today's server,", () => {
    const cli = () => clientOf(server.url, stored.tokens.admin, released.camfleet);
    const lamp = (version: number, colour = '{{ vars.colour }}') => ({
      'lamp.xml': taskFile(`/usr/bin/logger ${colour} ${version}`),
    });

    /** Without `--json` the CLI reads the replies' fields itself. */
    async function printed(words: string, code = 0) {
      const result = await cli().cli(words.split(' '));
      expect(result, `camfleet ${words}`).toMatchObject({ code });
      expect(result.stdout, `camfleet ${words}`).not.toMatch(/undefined|NaN|\[object /);
      return result.stdout;
    }

    test('imports and shows cameras, and sets variables', async () => {
      const lists = site.folderOf('lists', { 'second.csv': cameraList([site.cameras.annex]) });
      await cli().json('cameras', 'import', `${lists}/second.csv`);
      expect((await cli().json('cameras', 'list')).items).toHaveLength(8);
      expect(await printed('cameras list --select site=oslo')).toMatch(/dock.*gate.*yard/s);
      expect(await printed('cameras show gate')).toContain(site.cameras.gate.serial);

      await printed('vars set colour=red --camera annex');
      expect(await printed('vars list --camera annex')).toMatch(/colour.*red/);
      const ofGate = await printed('vars list --camera gate');
      expect(ofGate).toContain('door_code');
      expect(ofGate).not.toContain(SECRETS.camera);
    });

    test('pushes, plans, rolls out with and without the health gate, and rolls back', async () => {
      const { annex } = site.cameras;
      await cli().json('templates', 'push', site.folderOf('lamp', lamp(1)));
      expect(await printed('plan lamp --camera annex')).toContain('/usr/bin/logger red 1');
      await printed('rollout start lamp --camera annex --wait');
      expectFiles(annex, lamp(1, 'red'));

      await cli().json('templates', 'push', site.folderOf('lamp', lamp(2)));
      const gated = await cli().json(
        ...'rollout start lamp --camera annex --health-gate --soak 1s --wait'.split(' '),
      );
      expect(gated).toMatchObject({
        state: 'succeeded',
        cameras: [{ name: 'annex', state: 'succeeded', reason: null }],
      });
      expectFiles(annex, lamp(2, 'red'));

      await printed(`rollout rollback ${gated.id} --wait`);
      expectFiles(annex, lamp(1, 'red'));
      expect(await printed(`rollout show ${gated.id}`)).toContain('lamp');
    });

    test('finds and repairs drift', async () => {
      const { annex } = site.cameras;
      annex.files.write(pathOn(annex, 'lamp.xml'), taskFile('/usr/bin/logger edited'));
      expect(await printed('cameras drift annex', 1)).toContain('lamp.xml');
      await printed('cameras repair annex');
      await printed('cameras drift annex');
      expectFiles(annex, lamp(1, 'red'));
    });

    test('searches the logs', async () => {
      expect(await printed('logs camera:gate åpnet --since 1h')).toContain('dør åpnet before the upgrade');
      expect(await cli().json('logs', 'åpnet', '--count')).toEqual({ count: 1 });
      await printed('logs --saved failures');
    });
  });

  test('its OpenAPI document has only grown', async () => {
    const today = await (await fetch(`${server.url}/api/openapi.json`)).json();
    expect(openApiBreaks(stored.openApi, today)).toEqual([]);
  });
});
