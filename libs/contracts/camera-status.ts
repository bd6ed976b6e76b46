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
type Status = (typeof CAMERA_STATUSES)[number];

interface Facts {
  state: Status;
  flags: readonly Status[];
  outdated: readonly unknown[];
}

/** Every status that applies to the camera, the most urgent first. The first is the one that people are shown. */
export function statusesOf({ state, flags, outdated }: Facts): Status[] {
  const found = [state, ...flags, ...(outdated.length > 0 ? ['outdated'] : [])];
  return CAMERA_STATUSES.filter((status) => found.includes(status));
}

export function isProblem(status: Status): boolean {
  return !['synced', 'online', 'new'].includes(status);
}
