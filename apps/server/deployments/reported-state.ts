import { posix } from 'node:path';
import type { CameraFiles } from '#camera-client';
import type { Drift } from '#contracts';
import { isReservedName } from '#task-file';
import type { Camera, OwnedFile } from '../platform/database/database.ts';
import { storable } from '../platform/database/storable.ts';
import { sha256 } from '../platform/secrets.ts';
import { Refusal } from './failure.ts';

const MAX_TASK_FILES = 200;
const MAX_TOTAL_BYTES = 32 * 1024 * 1024;

/** In place of a hash: an abandoned deployment may have left this file, which should not be there. */
export const LEFTOVER = '';

/** What was read from a camera. */
export interface Reported {
  taskDir: string;
  hasTaskDir: boolean;
  /** Every task file, and every file that was asked for and exists, by absolute path. */
  files: ReadonlyMap<string, Buffer>;
}

export function isTaskPath(path: string, taskDir: string): boolean {
  return posix.dirname(path) === posix.join(taskDir, '.') && /\.xml$/i.test(path);
}

/** What `install-agent` puts in the firmware's task folder. */
export const AGENT_TASK_FILES = { launcher: 'camfleet-launcher.xml', bridge: 'camfleet-bridge.xml' };

/** A task file that no template put there, and that belongs there all the same. */
export function isExpectedStranger(name: string): boolean {
  return isReservedName(name) || Object.values(AGENT_TASK_FILES).includes(name);
}

/** Refuses a camera whose files must not be read or written, as it is not ours. */
export function assertManageable({ unexpectedSerial, serial, name }: Camera): void {
  if (unexpectedSerial !== null) {
    const swap = `The device at this address has the serial ${unexpectedSerial}, not ${serial ?? 'the known one'}`;
    throw new Refusal('serial', `${swap}. If it was replaced, run "camfleet cameras accept ${name}".`);
  }
}

export async function readReported(
  files: CameraFiles,
  taskDir: string,
  paths: readonly string[],
): Promise<Reported> {
  const listing = await files.list(taskDir);
  const tasks = (listing ?? [])
    .filter((entry) => entry.isFile)
    .map((entry) => posix.join(taskDir, entry.name))
    .filter((path) => isTaskPath(path, taskDir));
  if (tasks.length > MAX_TASK_FILES) {
    throw new Refusal('too-large', `${taskDir} holds over ${MAX_TASK_FILES} task files. Clear it out first.`);
  }

  const found = new Map<string, Buffer>();
  let totalBytes = 0;
  for (const path of new Set([...tasks, ...paths.filter((path) => !isTaskPath(path, taskDir))])) {
    const bytes = await files.read(path);
    if (bytes) found.set(path, bytes);
    totalBytes += bytes?.length ?? 0;
    if (totalBytes > MAX_TOTAL_BYTES)
      throw new Refusal('too-large', "The camera's task files are over 32 MiB in all.");
  }
  return { taskDir, hasTaskDir: listing !== null, files: found };
}

/** How the camera's files differ from those that were deployed. Its own task files are no drift. */
export function findDrift(
  owned: readonly Pick<OwnedFile, 'path' | 'sha256'>[],
  { taskDir, files }: Reported,
): Drift[] {
  const drift: Drift[] = [];
  const ourTasks = owned.filter((file) => isTaskPath(file.path, taskDir) && file.sha256 !== LEFTOVER);
  const strangers = [...files.keys()].filter(
    (path) =>
      isTaskPath(path, taskDir) &&
      !isExpectedStranger(posix.basename(path)) &&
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
