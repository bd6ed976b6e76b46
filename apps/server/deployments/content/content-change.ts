import { sha256 } from '../../platform/index.ts';
import type { Desired } from '../planning/desired.ts';
import { areHeld, pathOf, type ContentChange } from './content.ts';

export interface Replaced {
  change: ContentChange;
  /** Those of the files that the camera had, for a rollback to put back. */
  bytes: Buffer[];
}

/**
 * What a deployment of one template has replaced, or null if there is nothing to roll back. `had` is what was read
 * from the camera beforehand. A file that was missing then is on record as it was deployed.
 */
export function replacedBy(
  desired: Desired,
  had: ReadonlyMap<string, Buffer>,
  taskDir: string,
): Replaced | null {
  const { previous, templates, owned } = desired;
  const [now] = templates;
  if (!now) return null;
  const [before, after] = [previous?.content ?? null, now.content];
  const recorded = new Map(before?.files.map((file) => [pathOf(file, taskDir), file]));
  // A script that it only comes to share was another template's, and stays that one's.
  const added = (after?.files ?? []).filter((file) => {
    const path = pathOf(file, taskDir);
    return !recorded.has(path) && !owned.some((row) => row.path === path);
  });
  const present = [...recorded.values(), ...added].flatMap((file) => {
    const bytes = had.get(pathOf(file, taskDir));
    return bytes ? { file: { ...file, sha256: sha256(bytes) }, bytes } : [];
  });
  const found = present
    .map(({ file }) => file)
    .filter((file) => recorded.get(pathOf(file, taskDir))?.sha256 !== file.sha256);
  const isSame =
    (previous?.versionId ?? null) === now.versionId &&
    found.length === 0 &&
    areHeld(now.template, after?.files ?? [], before?.files ?? []);
  return isSame ? null : { change: { before, found, after }, bytes: present.map(({ bytes }) => bytes) };
}
