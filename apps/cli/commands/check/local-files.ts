import { createReadStream } from 'node:fs';
import { chmod, chown, readdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { MAX_FILE_BYTES } from '#task-file';

export interface LocalFile {
  path: string;
  /** Cut one byte past the size limit, which is enough for the reader to refuse it. */
  bytes: Uint8Array;
  /** It was named itself, not found in a folder. */
  named: boolean;
}

const MAX_FILES = 1000;
const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  EROFS: 'the file system is read-only',
};

export function fileError(verb: string, path: string, error: unknown): Error {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new Error(`Cannot ${verb} ${path}: ${CAUSES[code] ?? message}.`, { cause: error });
}

/** Reads files, and all that folders hold but for hidden entries. A file that is named twice is read once. */
export async function readLocalFiles(paths: readonly string[]): Promise<LocalFile[]> {
  const files: LocalFile[] = [];
  const seen = new Set<string>();

  async function visit(path: string, named: boolean): Promise<void> {
    const info = await stat(path).catch((error: unknown) => {
      throw fileError('read', path, error);
    });
    const identity = await realpath(path).catch(() => path);
    if (seen.has(identity)) return;
    seen.add(identity);
    if (info.isDirectory()) {
      const names = (await readdir(path)).filter((name) => !name.startsWith('.') && name !== 'node_modules');
      for (const name of names.sort()) await visit(join(path, name), false);
    } else if (info.isFile() || named) {
      if (files.length === MAX_FILES)
        throw new Error(`There are more than ${MAX_FILES} files. Name the folder of one template.`);
      files.push({ path, bytes: await readStart(path, MAX_FILE_BYTES + 1), named });
    }
  }

  for (const path of paths) await visit(path, true);
  return files;
}

/** At most the first `limit` bytes, so that a huge file costs no more than a small one. */
export async function readStart(path: string, limit: number): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of createReadStream(path, { end: limit - 1 })) chunks.push(chunk as Buffer);
  } catch (error) {
    throw fileError('read', path, error);
  }
  return Buffer.concat(chunks);
}

/** Replaces a file's content whole or not at all. Its mode stays, and so does a link to it. */
export async function replaceFile(path: string, bytes: Uint8Array): Promise<void> {
  let temporary: string | undefined;
  try {
    const target = await realpath(path);
    const info = await stat(target);
    if (!info.isFile()) throw new Error('it is not a regular file');
    temporary = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
    await writeFile(temporary, bytes, { flag: 'wx', mode: 0o600, flush: true });
    // Only root may keep another user's ownership.
    await chown(temporary, info.uid, info.gid).catch(() => undefined);
    await chmod(temporary, info.mode);
    await rename(temporary, target);
  } catch (error) {
    if (temporary) await rm(temporary, { force: true }).catch(() => undefined);
    throw fileError('write', path, error);
  }
}
