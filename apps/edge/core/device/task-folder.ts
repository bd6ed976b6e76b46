import type { TaskSource } from '#engine';
import type { Files } from '../files.ts';
import { reasonOf } from '../log.ts';

/** Only guards the memory: the engine has a lower limit of its own. */
const MAX_READ_BYTES = 1024 * 1024;

/** Like the pattern `*.xml`, it leaves out hidden files, such as an upload in progress. */
export function readTaskFolder(files: Files, folder: string): TaskSource[] {
  return files
    .list(folder)
    .filter((name) => name.endsWith('.xml') && !name.startsWith('.'))
    .sort()
    .map((name) => readTask(files, folder, name));
}

function readTask(files: Files, folder: string, name: string): TaskSource {
  const path = `${folder}/${name}`;
  try {
    const stat = files.stat(path);
    if (!stat.isFile) return { name, unreadable: 'it is not a regular file' };
    if (stat.size > MAX_READ_BYTES) return { name, unreadable: `it is too large (${stat.size} bytes)` };
    return { name, bytes: files.read(path) };
  } catch (error) {
    return { name, unreadable: reasonOf(error) };
  }
}
