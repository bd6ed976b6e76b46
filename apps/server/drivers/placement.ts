import { TASK_DIR } from '#camera-client';
import { callsIn, fileProtocolOf } from '../cameras/index.ts';
import type { Camera } from '../platform/index.ts';
import { Refusal } from './failure.ts';
import { taskDirOf } from './task-paths.ts';

/** The settings that say who runs a camera's task files, and from where. */
export type Placement = Pick<Camera, 'runner' | 'agentPort' | 'taskDir' | 'delivery' | 'ftpPort'>;

export function placementOf({ runner, agentPort, taskDir, delivery, ftpPort }: Placement): Placement {
  return { runner, agentPort, taskDir, delivery, ftpPort };
}

/**
 * Where the runner answers: on the camera's HTTP port, through the broker, or on a port of its own. An agent with no
 * port of its own is what answers on the camera's HTTP port: no firmware is beside it.
 */
export function runnerOf(placement: Placement): 'device' | 'broker' | number {
  if (placement.runner === 'firmware') return 'device';
  return callsIn(placement) ? 'broker' : (placement.agentPort ?? 'device');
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
  if (isSameAgent && [former, camera].some(callsIn)) return { ...camera, taskDir };
  if (runnerOf(former) === 'broker') return { ...camera, ...former, taskDir };
  const fileServer = callsIn(camera) ? former : camera;
  return { ...camera, ...former, taskDir, delivery: fileProtocolOf(fileServer), ftpPort: fileServer.ftpPort };
}

/** Refuses settings under which nothing could receive the files. */
export function assertDeliverable(camera: Camera): void {
  if (callsIn(camera) && camera.runner !== 'edge') {
    throw new Refusal(
      'unsupported',
      `Only an agent can receive files over MQTT. Set the runner of ${camera.name} to the agent (edge).`,
    );
  }
}

/** Refuses settings under which no runner would get the files, or two runners would. */
export function assertOneRunner(camera: Camera): void {
  assertDeliverable(camera);

  const taskDir = taskDirOf(camera);
  const former = formerPlacement(camera);
  const sharers = former && taskDirOf(former) === taskDir ? [camera, former] : [camera];
  const firmwareReads = taskDir === TASK_DIR || sharers.some(({ runner }) => runner === 'firmware');
  const agentReads =
    runnerOf(camera) !== 'device' ||
    (taskDir !== TASK_DIR && sharers.some((placement) => runnerOf(placement) !== 'device'));
  if (firmwareReads && agentReads) {
    const cure = `Clear the camera's task folder setting, so that each has its own folder.`;
    throw new Refusal(
      'shared-folder',
      `Both the firmware and the agent would run the files in ${taskDir}. ${cure}`,
    );
  }
}
