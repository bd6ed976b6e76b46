import { isProblem, statusesOf, type CameraStatus, type FleetRow } from '#contracts';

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

/** A sentence for each problem that the camera has in addition to its status. */
export function otherProblems(camera: Pick<FleetRow, 'state' | 'flags' | 'outdated'>): string[] {
  return statusesOf(camera)
    .slice(1)
    .filter(isProblem)
    .map((status) => STATUS_LABELS[status].hint);
}

/** Each camera counts once. */
export function countByStatus(cameras: readonly Pick<FleetRow, 'status'>[]): Map<CameraStatus, number> {
  const counts = new Map<CameraStatus, number>();
  for (const { status } of cameras) counts.set(status, (counts.get(status) ?? 0) + 1);
  return counts;
}
