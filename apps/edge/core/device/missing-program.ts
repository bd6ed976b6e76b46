import type { Files } from '../files.ts';
import { errorCode } from './system.ts';

type Stat = Pick<Files, 'stat'>;

export function exists(files: Stat, path: string): boolean {
  try {
    files.stat(path);
    return true;
  } catch {
    return false;
  }
}

/**
 * Whether a start failed because the program is in no folder of the PATH. If one of those is closed to this
 * user, the system reports that as "permission denied".
 */
export function isNotOnPath(files: Stat, program: string, path: string | undefined, error: unknown): boolean {
  if (errorCode(error) !== 'EACCES' || program.includes('/') || path === undefined) return false;
  return !path.split(':').some((folder) => exists(files, `${folder}/${program}`));
}
