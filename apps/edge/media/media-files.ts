import { randomUUID } from 'node:crypto';
import { access, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { bare } from '../node/system-errors.ts';

export function exists(path: string): Promise<boolean> {
  return access(path).then(
    () => true,
    () => false,
  );
}

export interface MediaFile {
  folder: string;
  name: string;
  extension: '.jpg' | '.mp4';
  /** Otherwise a name that is taken gets `_1`, `_2` and so on. */
  replaces?: boolean;
}

/** The file is hidden until it is whole. Returns its path. */
export async function publish(file: MediaFile, write: (draft: string) => Promise<void>): Promise<string> {
  const { folder, name, extension } = file;
  const draft = join(folder, `.${randomUUID()}.part`);
  let path = join(folder, name + extension);
  try {
    await write(draft);
    for (let n = 1; !file.replaces && (await exists(path)); n++)
      path = join(folder, `${name}_${n}${extension}`);
    await rename(draft, path);
    return path;
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new Error(`Cannot write ${path}: ${bare(error).message}.`, { cause: error });
  }
}
