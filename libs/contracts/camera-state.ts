// Not in the index, so that the command line can use it without loading the schemas.
import type { CameraState, CameraStatus, CameraView } from './cameras.ts';

/** The one word for how a camera is: its most pressing trouble, or else its state. */
export function cameraStatus({
  state,
  flags,
  outdated,
}: Pick<CameraView, 'state' | 'flags' | 'outdated'>): CameraStatus {
  if (!['synced', 'online', 'new'].includes(state)) return state;
  if (flags.includes('failing')) return 'failing';
  if (outdated.length > 0) return 'outdated';
  return flags.includes('clock') ? 'clock' : state;
}

/** What a person is shown: an outdated camera is not in sync, though `state` says that it holds what was deployed. */
export function shownState({
  state,
  outdated,
}: Pick<CameraView, 'state' | 'outdated'>): CameraState | 'outdated' {
  return outdated.length > 0 && ['synced', 'online', 'new'].includes(state) ? 'outdated' : state;
}
