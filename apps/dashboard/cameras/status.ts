import type { FleetRow } from '#contracts';

/** The most urgent first. A camera's status is the first that applies to it. */
export const CAMERA_STATUSES = [
  'stranded',
  'replaced',
  'denied',
  'offline',
  'drifted',
  'failing',
  'outdated',
  'clock',
  'synced',
  'online',
  'new',
] as const;
export type CameraStatus = (typeof CAMERA_STATUSES)[number];

export const STATUS_LABELS: Record<CameraStatus, { label: string; color: string; hint: string }> = {
  stranded: { label: 'Partly changed', color: 'red', hint: 'A failed deployment is not undone yet.' },
  replaced: { label: 'Replaced', color: 'red', hint: 'A different device is at the camera’s address.' },
  denied: { label: 'Login refused', color: 'red', hint: 'The password, certificate or key has changed.' },
  offline: { label: 'Offline', color: 'red', hint: 'The camera does not respond.' },
  failing: { label: 'Failing', color: 'red', hint: 'The last deployment failed.' },
  drifted: { label: 'Drifted', color: 'orange', hint: 'The files differ from what was deployed.' },
  outdated: { label: 'Outdated', color: 'yellow', hint: 'A value has changed since the last deployment.' },
  clock: { label: 'Wrong clock', color: 'yellow', hint: 'The clock is wrong by more than a minute.' },
  synced: {
    label: 'In sync',
    color: 'green',
    hint: 'The camera has the deployed files, and they are up to date.',
  },
  online: { label: 'Online', color: 'blue', hint: 'The camera responds.' },
  new: { label: 'New', color: 'gray', hint: 'camfleet has not connected to the camera yet.' },
};

type StatusFields = Pick<FleetRow, 'state' | 'flags' | 'outdated'>;

const WITHOUT_PROBLEM: readonly CameraStatus[] = ['synced', 'online', 'new'];

function applicable({ state, flags, outdated }: StatusFields): CameraStatus[] {
  const found: CameraStatus[] = [state, ...flags, ...(outdated.length > 0 ? ['outdated' as const] : [])];
  return CAMERA_STATUSES.filter((status) => found.includes(status));
}

export function statusOf(camera: StatusFields): CameraStatus {
  return applicable(camera)[0] ?? camera.state;
}

/** A sentence for each problem that the camera has in addition to its status. */
export function otherProblems(camera: StatusFields): string[] {
  return applicable(camera)
    .slice(1)
    .filter((status) => !WITHOUT_PROBLEM.includes(status))
    .map((status) => STATUS_LABELS[status].hint);
}

/** Each camera counts once. */
export function countByStatus(cameras: readonly StatusFields[]): Map<CameraStatus, number> {
  const counts = new Map<CameraStatus, number>();
  for (const status of cameras.map(statusOf)) counts.set(status, (counts.get(status) ?? 0) + 1);
  return counts;
}
