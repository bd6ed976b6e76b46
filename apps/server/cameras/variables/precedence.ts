/** A value that was set for a camera (`label` is null) or for one of its groups. */
export interface SetValue {
  key: string;
  label: string | null;
  value: string;
  secret: boolean;
}

/** The values of some cameras and their groups, and the keys that any template declares secret. */
export interface StoredValues {
  byCamera: Map<string, SetValue[]>;
  byGroup: Map<string, SetValue[]>;
  secretKeys: Set<string>;
}

/** Each as `key=value`. */
export function groupsOf({ labels }: { labels: unknown }): string[] {
  return Object.entries(labels as Record<string, string>).map((label) => label.join('='));
}

/** What was set for this camera, and for its groups. */
export function setFor(
  camera: { id: string; labels: unknown },
  { byCamera, byGroup }: StoredValues,
): SetValue[] {
  return [
    ...(byCamera.get(camera.id) ?? []),
    ...groupsOf(camera).flatMap((group) => byGroup.get(group) ?? []),
  ];
}

export interface Choice {
  origin: 'camera' | 'label' | 'conflict';
  /** Null in a conflict. */
  value: string | null;
  secret: boolean;
  labels: string[];
  overrides: string[];
}

/**
 * The camera's own value wins over its groups'. Groups have no order among themselves, so when they disagree
 * none wins: a guess could send one site's pictures to another's server.
 */
export function chooseValue(values: readonly SetValue[], key: string): Choice | null {
  const candidates = values.filter((value) => value.key === key);
  const labels = candidates.flatMap(({ label }) => label ?? []).sort();
  const own = candidates.find(({ label }) => label === null);
  if (own) return { origin: 'camera', value: own.value, secret: own.secret, labels: [], overrides: labels };

  const [first] = candidates;
  if (!first) return null;
  const shared = { secret: candidates.some(({ secret }) => secret), labels, overrides: [] };
  return candidates.every(({ value }) => value === first.value)
    ? { origin: 'label', value: first.value, ...shared }
    : { origin: 'conflict', value: null, ...shared };
}
