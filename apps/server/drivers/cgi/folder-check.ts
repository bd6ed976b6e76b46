import { CameraError, type CameraFiles } from '#camera-client';
import type { Camera } from '../../platform/index.ts';
import { cameraError, failed, passed, type CheckResult } from '../check-results.ts';
import { taskDirOf } from '../task-paths.ts';

/** Not `.xml`, so never a task file. Always the same, so a later trial clears up after one that was cut. */
const TRIAL_NAME = 'camfleet-doctor.tmp';
const TRIAL_CONTENT = Buffer.from('camfleet tried whether it can write here. This file may be deleted.\n');

/** The folder itself, or, as the first deployment creates it, the nearest one above that exists. */
async function nearestFolder(files: CameraFiles, dir: string): Promise<string | null> {
  if (await files.list(dir)) return dir;
  const parent = dir.slice(0, dir.lastIndexOf('/'));
  return parent.lastIndexOf('/') > 0 ? nearestFolder(files, parent) : null;
}

/** Writes a small file, reads it back and removes it. */
export async function checkFolder(files: CameraFiles, camera: Camera): Promise<CheckResult> {
  const taskDir = taskDirOf(camera);
  const dir = await nearestFolder(files, taskDir);
  if (dir === null) {
    return {
      status: 'failed',
      detail: `The file server shows no ${taskDir}.`,
      cure: 'Log in as root, whose paths start at /, or set the task folder in the camera settings.',
      command: 'camfleet cameras edit NAME --task-dir PATH',
    };
  }
  const path = `${dir}/${TRIAL_NAME}`;
  const stored = await files
    .write(path, TRIAL_CONTENT)
    .then(() => files.read(path))
    .catch(cameraError);
  const removal = await files.remove(path).catch(cameraError);
  const leftover = removal instanceof CameraError ? { cure: `Delete ${path} if it is there.` } : undefined;
  if (stored instanceof CameraError) return failed(stored, leftover);
  if (removal instanceof CameraError) return failed(removal, leftover);
  if (!stored?.equals(TRIAL_CONTENT)) {
    return {
      status: 'failed',
      detail: `A file written to ${dir} was different when it was read back.`,
      cure: 'Its flash may be full.',
    };
  }
  if (dir === taskDir) return passed(`A test file was written to ${dir}, read back and removed.`);
  return { status: 'warning', detail: `There is no ${taskDir} yet. It can be made: ${dir} is writable.` };
}
