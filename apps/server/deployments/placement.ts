import { TASK_DIR } from '#camera-client';
import { taskDirOf } from '../cameras/camera-links.ts';
import type { Camera } from '../platform/database/database.ts';
import { Refusal } from './failure.ts';

/** The settings that say who runs a camera's task files, and from where. */
export type Placement = Pick<Camera, 'runner' | 'agentPort' | 'taskDir' | 'delivery' | 'ftpPort'>;

export function placementOf({ runner, agentPort, taskDir, delivery, ftpPort }: Placement): Placement {
  return { runner, agentPort, taskDir, delivery, ftpPort };
}

/** An agent with no port of its own is what answers on the camera's HTTP port: no firmware is beside it. */
export function runnerOf({ runner, agentPort, delivery }: Placement): 'device' | 'mqtt' | number {
  if (runner === 'firmware') return 'device';
  return delivery === 'mqtt' ? 'mqtt' : (agentPort ?? 'device');
}

/** Where the task files still are, if an edit has named another runner or folder for them. */
export function formerPlacement(camera: Camera): Placement | null {
  const held = camera.heldBy as Placement | null;
  return held && (runnerOf(held) !== runnerOf(camera) || taskDirOf(held) !== taskDirOf(camera)) ? held : null;
}

/** The camera with the settings that reach the runner which holds its task files. */
export function asHeld(camera: Camera): Camera {
  const former = formerPlacement(camera);
  if (!former) return camera;
  const taskDir = taskDirOf(former);
  // A camera has one broker login, and so one agent: only the way to it has changed.
  const isSameAgent = [former, camera].every(({ runner }) => runner === 'edge');
  if (isSameAgent && [former, camera].some(({ delivery }) => delivery === 'mqtt'))
    return { ...camera, taskDir };
  if (runnerOf(former) === 'mqtt') return { ...camera, ...former, taskDir };
  const { delivery, ftpPort } = camera.delivery === 'mqtt' ? former : camera;
  return { ...camera, ...former, taskDir, delivery: delivery === 'mqtt' ? 'ftp' : delivery, ftpPort };
}

/** Refuses settings under which no agent would get the files, or two runners would. */
export function assertOneRunner(camera: Camera): void {
  const edit = `camfleet cameras edit ${camera.name}`;
  if (camera.delivery === 'mqtt' && camera.runner !== 'edge') {
    throw new Refusal('unsupported', `Only an agent takes files over MQTT. Run "${edit} --runner edge".`);
  }
  const taskDir = taskDirOf(camera);
  const former = formerPlacement(camera);
  const sharers = former && taskDirOf(former) === taskDir ? [camera, former] : [camera];
  const firmwareReads = taskDir === TASK_DIR || sharers.some(({ runner }) => runner === 'firmware');
  const agentReads =
    runnerOf(camera) !== 'device' ||
    (taskDir !== TASK_DIR && sharers.some((placement) => runnerOf(placement) !== 'device'));
  if (firmwareReads && agentReads) {
    const cure = `Give each its own, as "${edit} --no-task-dir" does.`;
    throw new Refusal(
      'shared-folder',
      `Both the firmware and the agent would run the files in ${taskDir}. ${cure}`,
    );
  }
}
