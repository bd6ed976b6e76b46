import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../device/device.ts';
import type { FaultHook } from '../options.ts';
import type { CameraKeys } from './camera-keys.ts';

/** A camera as its servers see it. */
export interface ServedCamera {
  device: Device;
  keys: CameraKeys;
  login: { username: string; password: string };
  fault: FaultHook;
  ftpPort(): number;
  /** Opens or closes the file port, as the settings now say. */
  applySettings(): Promise<void>;
}

/** The time that the camera takes over one command. */
export async function takeTime({ device }: ServedCamera): Promise<void> {
  if (device.profile.latencyMs > 0) await sleep(device.profile.latencyMs);
}
