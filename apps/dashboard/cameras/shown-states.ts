import { CAMERA_STATES, type CameraState, type FleetSummary } from '#contracts';

export type ShownState = CameraState | 'outdated';

/** The most pressing first. */
export const SHOWN_STATES = CAMERA_STATES.flatMap((state): ShownState[] =>
  state === 'synced' ? ['outdated', state] : [state],
);

/** `state=synced` alone also selects outdated cameras, which are never called in sync. */
export function stateTerms(state: ShownState): string[] {
  return state === 'synced' ? ['state=synced', 'state!=outdated'] : [`state=${state}`];
}

/** How many cameras each state's terms select. */
export function stateCounts({ states, outdated, upToDate }: FleetSummary): Record<ShownState, number> {
  return { ...states, outdated, synced: upToDate };
}
