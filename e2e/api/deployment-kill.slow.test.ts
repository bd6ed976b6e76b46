import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startFleet, type FaultHook } from '../../apps/simulator/index.ts';
import { enrol, rolloutEnded } from '../testing/fleet.ts';
import { copyPreparedCluster } from '../testing/prepared-cluster.ts';
import { eventually, scratchFolder } from '../testing/programs.ts';
import { startServerProcess } from '../testing/server-process.ts';
import {
  commandsOfUpgrade,
  expectToHold,
  installOldVersion,
  pushVersions,
  rejectingNewVersion,
} from '../testing/upgrade.ts';

test(
  'a worker killed at any command of a deployment or of its undoing leaves every camera whole',
  { timeout: 300_000 },
  async () => {
    const scratch = scratchFolder();
    const env = {
      CAMFLEET_CAMERA_TIMEOUT_SECONDS: '120',
      CAMFLEET_DEPLOY_CONCURRENCY: '400',
      // A drift check or a log poll would count as a command of the deployment.
      CAMFLEET_DRIFT_INTERVAL_SECONDS: '0',
      CAMFLEET_LOG_POLL_SECONDS: '0',
    };
    const dataDir = join(scratch.path, 'data');
    copyPreparedCluster(dataDir);
    const start = () => startServerProcess(dataDir, { env });
    let server = await start();
    const models = await startFleet({ count: 2 });
    onTestFinished(async () => {
      await Promise.all([server.stop(), models.stop()]);
      scratch.remove();
    });
    await pushVersions(server);
    await enrol(server, models.cameras);
    await installOldVersion(server, models.cameras);
    const [accepting, rejecting] = models.cameras;
    const upgrade = await commandsOfUpgrade(server, accepting!);
    const undone = await commandsOfUpgrade(server, rejecting!, (hook) =>
      rejectingNewVersion(rejecting!, hook),
    );
    expect(undone.length).toBeGreaterThan(upgrade.length);

    // Each camera holds its deployment at another command, so that one kill strikes at all of them.
    const fleet = await startFleet({ count: undone.length, firstIndex: 2 });
    onTestFinished(() => fleet.stop());
    await enrol(server, fleet.cameras);
    await installOldVersion(server, fleet.cameras);
    let held = 0;
    fleet.cameras.forEach((camera, step) => {
      let seen = 0;
      const hold: FaultHook = () => (seen++ === step && ++held ? 'hang' : undefined);
      camera.fault = step < upgrade.length ? hold : rejectingNewVersion(camera, hold);
    });
    const names = fleet.cameras.map(({ name }) => name);
    const { id } = await server.api('POST', 'rollouts', { template: 'door', cameras: names, retries: 0 });
    await eventually(() => expect(held).toBe(undone.length));
    const { cameras: atKill } = await server.api('GET', `rollouts/${id}`);
    expect(new Set(atKill.map(({ state }) => state))).toEqual(
      new Set(['inspecting', 'staging', 'installing', 'reloading', 'restoring']),
    );

    await server.stop('SIGKILL');
    server = await start();

    const rollout = await rolloutEnded(server, id, 120_000);
    for (const [step, camera] of fleet.cameras.entries()) {
      const label = `killed at command ${step}, ${undone[step]!.verb} ${undone[step]!.argument}`;
      const takesIt = step < upgrade.length;
      expect(
        rollout.cameras.find(({ name }) => name === camera.name),
        label,
      ).toMatchObject(takesIt ? { state: 'succeeded' } : { state: 'failed', cause: 'rejected' });
      await expectToHold(server, camera, takesIt ? 2 : 1, label);
      expect(camera.files.stat('/mnt/flash/camfleet-staging'), label).toBeFalsy();
    }
  },
);
