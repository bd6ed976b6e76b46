import { posix } from 'node:path';
import type { Drift } from '#contracts';
import { isReservedName } from '#task-file';
import {
  formerPlacement,
  isTaskPath,
  readVerified,
  taskDirOf,
  type CameraSession,
  type ReportedFiles,
} from '../../drivers/index.ts';
import { sha256, storable, type Camera, type OwnedFile } from '../../platform/index.ts';

/** In place of a hash: an abandoned deployment may have left this file, which should not be there. */
export const LEFTOVER = '';

/** What `install-agent` puts in the firmware's task folder. */
export const AGENT_TASK_FILES = { launcher: 'camfleet-launcher.xml', bridge: 'camfleet-bridge.xml' };

/** A task file that no template put there, and that belongs there all the same. */
export function isExpectedUnmanaged(name: string): boolean {
  return isReservedName(name) || Object.values(AGENT_TASK_FILES).includes(name);
}

/** How the camera's files differ from those that were deployed. Its own task files are no drift. */
export function findDrift(
  owned: readonly Pick<OwnedFile, 'path' | 'sha256'>[],
  { taskDir, files }: ReportedFiles,
): Drift[] {
  const drift: Drift[] = [];
  const ourTasks = owned.filter((file) => isTaskPath(file.path, taskDir) && file.sha256 !== LEFTOVER);
  const strangers = [...files.keys()].filter(
    (path) =>
      isTaskPath(path, taskDir) &&
      !isExpectedUnmanaged(posix.basename(path)) &&
      !owned.some((file) => file.path === path),
  );
  // A reset leaves no mark but this: nothing that anyone put in the folder is left.
  if (ourTasks.length > 0 && strangers.length === 0 && ourTasks.every(({ path }) => !files.has(path))) {
    drift.push({ kind: 'reset', path: taskDir });
  }
  for (const { path, sha256: deployed } of owned) {
    const bytes = files.get(path);
    if ((bytes ? sha256(bytes) : LEFTOVER) !== deployed)
      drift.push({ kind: bytes ? 'edited' : 'missing', path });
  }
  return [...drift, ...strangers.map((path): Drift => ({ kind: 'unknown', path: storable(path) }))];
}

/** A stranger's file is never removed, so a repair would change nothing about it. */
export function needsRepair(drift: readonly Drift[]): boolean {
  return drift.some(({ kind }) => kind !== 'unknown');
}

/** What a reading of its files says of a camera. After an abandoned deployment, the right files prove no reload. */
export function driftColumns(
  drift: Drift[],
  hold: Camera['repairHeld'],
): Pick<Camera, 'sync' | 'repairHeld'> & { drift: Drift[]; driftCheckedAt: Date } {
  return {
    sync: drift.length > 0 ? 'drifted' : hold === 'abandoned' ? 'unknown' : 'synced',
    drift,
    driftCheckedAt: new Date(),
    repairHeld: hold === 'abandoned' || needsRepair(drift) ? hold : null,
  };
}

/** Reads the camera's files in a visit to `asHeld(camera)`, and compares them with those deployed. */
export async function readDrift(
  session: CameraSession,
  camera: Camera,
  owned: readonly OwnedFile[],
): Promise<Drift[]> {
  const drift = findDrift(
    owned,
    await readVerified(
      session,
      owned.map(({ path }) => path),
    ),
  );
  const former = owned.length > 0 && formerPlacement(camera);
  return former ? [{ kind: 'misplaced', path: taskDirOf(former) }, ...drift] : drift;
}
