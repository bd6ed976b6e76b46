// Not in the index, so that the command line can use it without loading the schemas.
import type { CameraState, CameraView } from './cameras.ts';

/** What a person is shown: an outdated camera is not in sync, though `state` says that it holds what was deployed. */
export function shownState({
  state,
  outdated,
}: Pick<CameraView, 'state' | 'outdated'>): CameraState | 'outdated' {
  return outdated.length > 0 && ['synced', 'online', 'new'].includes(state) ? 'outdated' : state;
}
