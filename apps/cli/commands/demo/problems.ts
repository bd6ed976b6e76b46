import { setTimeout as sleep } from 'node:timers/promises';
import type { VirtualCamera } from '../../../simulator/index.ts';
import { ApiError, route, type Api } from '../../api.ts';

const BUSY_TRIES = 20;

/** A rollout from an earlier start may be at work on the camera, which is then not checked. */
async function checkDrift(api: Api, camera: VirtualCamera): Promise<void> {
  for (let tries = 0; tries < BUSY_TRIES; tries++) {
    try {
      await api.post(route`cameras/${camera.name}/drift-check`);
      return;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (error.problem.status !== 409) return;
      await sleep(100 + 200 * Math.random());
    }
  }
}

/** Edits a task file on one camera and unplugs another. The server finds both out by asking them. */
export async function causeProblems(
  api: Api,
  { edited, unplugged }: { edited: VirtualCamera; unplugged: VirtualCamera },
  taskFile: string,
): Promise<void> {
  const { TASK_DIR } = await import('#camera-client');
  const path = `${TASK_DIR}/${taskFile}`;
  const text = edited.files.read(path)?.toString() ?? '';
  edited.files.write(path, Buffer.from(text.replace(/<delay>\d+/, '<delay>600')));
  await unplugged.goOffline();
  await Promise.all([checkDrift(api, edited), api.post(route`cameras/${unplugged.name}/probe`)]);
}
