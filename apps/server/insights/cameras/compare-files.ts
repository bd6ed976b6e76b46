import { posix } from 'node:path';
import type { ComparedFile } from '#contracts';
import { declaredMaxProcess } from '#task-file';
import { isExpectedUnmanaged, type Desired } from '../../deployments/index.ts';
import { isTaskPath, type ReportedFiles } from '../../drivers/index.ts';
import { sha256, storable } from '../../platform/index.ts';
import { fileDiff, maskSecrets, maskWrittenPasswords, textOf } from '../../templates/index.ts';

const MAX_SHOWN_BYTES = 512 * 1024;

export interface Sides extends Pick<Desired, 'owned' | 'secrets'> {
  deployed: Desired['files'];
  /** With current values. Null if the templates cannot be rendered. */
  wanted: Desired['files'] | null;
  /** Null if the camera cannot be read. */
  reported: ReportedFiles | null;
  taskVersion: string | undefined;
}

function statusOf(path: string, { wanted, owned, reported }: Sides): ComparedFile['status'] {
  if (!reported) return 'unread';
  const actual = reported.files.get(path);
  const desired = wanted?.find((file) => file.path === path);
  const deployed = owned.find((file) => file.path === path);
  if (!actual) return 'missing';
  if (!desired && !deployed) return isExpectedUnmanaged(posix.basename(path)) ? 'own' : 'unknown';
  if (deployed?.sha256 !== sha256(actual)) return 'edited';
  if (!wanted || desired?.bytes.equals(actual)) return 'same';
  return desired ? 'outdated' : 'leftover';
}

/** Files that camfleet did not deploy are named, and never shown: their secrets are not known, to be masked. */
export function compareFiles(sides: Sides, withDiffs: boolean): ComparedFile[] {
  const { wanted, owned, reported, secrets, taskVersion } = sides;
  const ours = [...(wanted ?? []), ...owned].map(({ path }) => path);
  return [...new Set([...ours, ...(reported?.files.keys() ?? [])])].map((path) => {
    const status = statusOf(path, sides);
    const [today, kept] = [wanted, sides.deployed].map((files) => files?.find((file) => file.path === path));
    const deployed = owned.find((file) => file.path === path);
    // A file that has drifted is compared with what a repair as deployed would put there.
    const desired = !wanted || (deployed && (status === 'edited' || status === 'missing')) ? kept : today;
    const actual = reported?.files.get(path);
    const text =
      desired && desired.bytes.length <= MAX_SHOWN_BYTES
        ? textOf({ kind: 'other', bytes: desired.bytes })
        : null;
    const isTask = actual && reported && isTaskPath(path, reported.taskDir);
    const comparable = withDiffs && actual && desired && deployed;
    return {
      path: storable(path),
      status,
      template: (desired ?? deployed)?.template ?? null,
      slots: isTask ? declaredMaxProcess(actual, taskVersion) : 0,
      desired: text && maskWrittenPasswords(maskSecrets(text, secrets)),
      diff: comparable ? fileDiff(path, actual, desired.bytes, secrets) : null,
    };
  });
}
