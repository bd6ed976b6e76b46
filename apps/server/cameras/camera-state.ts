import { CAMERA_STATES, type CameraState } from '#contracts';
import type { Camera } from '../platform/index.ts';

export type StateColumns = Pick<Camera, 'reach' | 'sync' | 'unexpectedSerial'>;

/** Every state that holds, the most pressing first. A camera can be offline and drifted at once. */
export function statesOf({ reach, sync, unexpectedSerial }: StateColumns): CameraState[] {
  const holding = [reach === 'unknown' ? 'new' : reach, sync, unexpectedSerial !== null && 'replaced'];
  return CAMERA_STATES.filter((state) => holding.includes(state));
}

export function stateOf(camera: StateColumns): CameraState {
  return statesOf(camera)[0] ?? 'new';
}
