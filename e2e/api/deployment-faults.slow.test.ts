import { createHash } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  startFleet,
  type CameraCommand,
  type Fault,
  type Fleet,
  type Quirk,
  type VirtualCamera,
} from '../../apps/simulator/index.ts';
import { enrol, rollOut } from '../testing/fleet.ts';
import { eventually } from '../testing/programs.ts';
import { startTestServer, type TestServer } from '../testing/test-server.ts';
import { commandsOfUpgrade, expectToHold, installOldVersion, pushVersions } from '../testing/upgrade.ts';

const [PATIENT, IMPATIENT] = [30, 2];

let server: TestServer;
const fleets: Fleet[] = [];
let started = 0;

beforeAll(async () => {
  server = await startTestServer({ cameraTimeoutSeconds: PATIENT, deployConcurrency: 40 });
  await pushVersions(server);
});
afterAll(async () => {
  await server.stop();
  await Promise.all(fleets.map((fleet) => fleet.stop()));
});

async function camerasOnOldVersion(count: number, quirks: Quirk[]) {
  const fleet = await startFleet({ count, quirks, firstIndex: (started += count) - count });
  fleets.push(fleet);
  await enrol(server, fleet.cameras);
  await installOldVersion(server, fleet.cameras);
  return fleet.cameras;
}

/** The commands of an undisturbed upgrade, and a camera for each. A case that ends well leaves them to the next. */
const spare = new Map<string, { commands: CameraCommand[]; cameras: VirtualCamera[] }>();

async function benchFor(quirks: Quirk[]) {
  const known = spare.get(quirks.join());
  spare.delete(quirks.join());
  if (known) return known;
  const [model] = await camerasOnOldVersion(1, quirks);
  const commands = await commandsOfUpgrade(server, model!);
  await expectToHold(server, model!, 2, 'undisturbed');
  return { commands, cameras: await camerasOnOldVersion(commands.length, quirks) };
}

const cases: { fault: Fault; lasts: boolean; quirks: Quirk[] }[] = [
  { fault: 'cut-before', lasts: false, quirks: [] },
  { fault: 'cut-after', lasts: false, quirks: [] },
  { fault: 'cut-before', lasts: true, quirks: [] },
  { fault: 'cut-after', lasts: true, quirks: [] },
  { fault: 'hang', lasts: false, quirks: [] },
  { fault: 'disk-full', lasts: true, quirks: [] },
  { fault: 'cut-before', lasts: true, quirks: ['no-rename'] },
  { fault: 'disk-full', lasts: true, quirks: ['no-rename'] },
];

test.each(cases)(
  '$fault (lasting: $lasts, quirks: $quirks) at any command leaves wholly the old or wholly the new files',
  { timeout: 240_000 },
  async ({ fault, lasts, quirks }) => {
    // One camera for each command, which fails there.
    const { commands, cameras } = await benchFor(quirks);
    const upgraded = cameras.filter((camera) => camera.loadedTasks.has('new.xml'));
    if (upgraded.length > 0) await installOldVersion(server, upgraded);

    cameras.forEach((camera, step) => {
      let seen = 0;
      camera.fault = () => ((lasts ? seen++ >= step : seen++ === step) ? fault : undefined);
    });
    const labelOf = (step: number) =>
      `at command ${step}, ${commands[step]!.verb} ${commands[step]!.argument}`;
    if (fault === 'hang') server.configure({ cameraTimeoutSeconds: IMPATIENT });
    const rollout = await rollOut(server, 'door', cameras, { retries: 0 }).finally(() =>
      server.configure({ cameraTimeoutSeconds: PATIENT }),
    );
    if (lasts) expect(rollout.counts.failed).toBeGreaterThan(10);

    // While the fault lasts, a camera is either whole or is said not to be.
    for (const [step, camera] of cameras.entries()) {
      const { state, reason } = rollout.cameras.find(({ name }) => name === camera.name);
      if (state !== 'stranded')
        await expectToHold(server, camera, state === 'succeeded' ? 2 : 1, labelOf(step));
      else expect(reason).toMatch(/not restored yet, and camfleet keeps trying/);
    }

    for (const camera of cameras) camera.fault = undefined;
    await eventually(
      async () => expect(await server.db.deployment.count({ where: { finishedAt: null } })).toBe(0),
      150_000,
    );
    const ended = await server.api('GET', `rollouts/${rollout.id}`);
    for (const [step, camera] of cameras.entries()) {
      const { state } = ended.cameras.find(({ name }) => name === camera.name);
      await expectToHold(server, camera, state === 'succeeded' ? 2 : 1, labelOf(step));
      const owned = await server.db.ownedFile.findMany({ where: { camera: { name: camera.name } } });
      expect(owned).toHaveLength(3);
      for (const { path, sha256 } of owned) {
        expect(createHash('sha256').update(camera.files.read(path)!).digest('hex'), labelOf(step)).toBe(
          sha256,
        );
      }
    }
    spare.set(quirks.join(), { commands, cameras });
  },
);
