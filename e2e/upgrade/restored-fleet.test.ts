import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { startVirtualCamera } from '../../apps/simulator/index.ts';
import { enrol, rollOut } from '../testing/fleet.ts';
import { camfleet, scratchFolder } from '../testing/programs.ts';
import { pushNumbered, running } from '../testing/rollouts.ts';
import { startTestServer } from '../testing/test-server.ts';

const scratch = scratchFolder();
afterAll(scratch.remove);

test('after a restore, neither another template nor the drift policy takes a camera back to the backup', async () => {
  const camera = await startVirtualCamera();
  onTestFinished(() => camera.stop());
  const [first, second, file] = ['first', 'second', 'fleet.backup'].map((name) => join(scratch.path, name));
  const old = await startTestServer({ dataDir: first });
  try {
    await enrol(old, [camera]);
    await old.api('PATCH', `cameras/${camera.name}`, { driftPolicy: 'repair' });
    await pushNumbered(old, 'a', 2);
    await rollOut(old, 'a', [camera], { version: 1 });
    expect(await camfleet(['backup', file!, '--data-dir', first!, '--with-key'])).toMatchObject({ code: 0 });
    await rollOut(old, 'a', [camera]);
  } finally {
    await old.stop();
  }
  expect(await camfleet(['restore', file!, '--data-dir', second!])).toMatchObject({ code: 0 });
  const server = await startTestServer({ dataDir: second });
  onTestFinished(() => server.stop());
  const view = () => server.api('GET', `cameras/${camera.name}`);
  expect((await view()).state).not.toBe('synced');

  await pushNumbered(server, 'b', 1);
  expect((await rollOut(server, 'b', [camera])).state).toBe('succeeded');
  expect(await server.api('POST', `cameras/${camera.name}/drift-check`)).toMatchObject({ repair: null });
  expect([running('a', [camera]), running('b', [camera])]).toEqual([[2], [1]]);
  expect(await view()).toMatchObject({ state: 'drifted', repairHeld: 'restored' });

  await rollOut(server, 'a', [camera]);
  expect(await view()).toMatchObject({ state: 'synced', repairHeld: null });
});
