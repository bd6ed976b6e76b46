import { posix } from 'node:path';
import { TASK_DIR } from '#camera-client';
import { callsIn } from '../cameras/index.ts';
import type { Camera } from '../platform/index.ts';

export const FLASH = '/mnt/flash';

/** Beside a firmware event manager the agent has its own folder, so that no event runs twice. */
export const AGENT_TASK_DIR = '/mnt/flash/camfleet/task';

export function taskDirOf(camera: Pick<Camera, 'taskDir' | 'runner' | 'agentPort' | 'delivery'>): string {
  const isBesideFirmware = camera.runner === 'edge' && (camera.agentPort !== null || callsIn(camera));
  return camera.taskDir ?? (isBesideFirmware ? AGENT_TASK_DIR : TASK_DIR);
}

export function isTaskPath(path: string, taskDir: string): boolean {
  return posix.dirname(path) === posix.join(taskDir, '.') && /\.xml$/i.test(path);
}
