import { MAX_DELIVERED_BYTES, type Place } from '#contracts/agent';
import { errorCode } from '../device/system.ts';
import type { DeliveryDisk } from '../host.ts';
import { CommandError } from './command-error.ts';

export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}

/** Null if there is no such file or folder. */
export function ifPresent<T>(action: () => T): T | null {
  try {
    return action();
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')) return null;
    throw error;
  }
}

/** Where a path leads, though its end may not exist yet. */
function destination(files: DeliveryDisk['files'], path: string): string {
  const real = ifPresent(() => files.realPath(path));
  if (real !== null || path === '/') return real ?? path;
  return destination(files, parentOf(path)).replace(/\/$/, '') + path.slice(path.lastIndexOf('/'));
}

/** The path of a place. It lies inside the place's folder, also when links are followed. */
export function pathOf({ files, taskDir, filesDir }: DeliveryDisk, { folder, name }: Place): string {
  const root = folder === 'tasks' ? taskDir : filesDir;
  const segments = name.split('/');
  const isPlain = segments.every((segment) => /^[^.\p{Cc}]\P{Cc}*$/u.test(segment));
  const fits = folder === 'files' || (segments.length === 1 && /\.xml$/i.test(name));
  const path = `${root.replace(/\/$/, '')}/${name}`;
  if (isPlain && fits && destination(files, path).startsWith(destination(files, root).replace(/\/?$/, '/'))) {
    return path;
  }
  throw new CommandError('refused', `${JSON.stringify(name)} is not a file inside ${root}.`);
}

/** Null if there is no such file. */
export function contentOf({ files }: DeliveryDisk, path: string): Uint8Array | null {
  const stat = ifPresent(() => files.stat(path));
  if (!stat) return null;
  if (!stat.isFile) throw new CommandError('refused', `${path} is not a regular file.`);
  if (stat.size > MAX_DELIVERED_BYTES) throw new CommandError('too-large', `${path} is over 4 MiB.`);
  return files.read(path);
}
