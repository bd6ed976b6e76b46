import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { TaskSource } from '#engine';
import { causeOf } from './system-errors.ts';

/** Only guards the memory: the engine has a lower limit of its own. */
const MAX_READ_BYTES = 1024 * 1024;

/** Like the pattern `*.xml`, it leaves out hidden files, such as an upload in progress. */
export function readTaskFolder(folder: string): TaskSource[] {
  return readdirSync(folder)
    .filter((name) => name.endsWith('.xml') && !name.startsWith('.'))
    .sort()
    .map((name) => readTask(folder, name));
}

function readTask(folder: string, name: string): TaskSource {
  const path = join(folder, name);
  try {
    const stat = statSync(path);
    if (!stat.isFile()) return { name, unreadable: 'it is not a regular file' };
    if (stat.size > MAX_READ_BYTES) return { name, unreadable: `it is too large (${stat.size} bytes)` };
    return { name, bytes: readFileSync(path) };
  } catch (error) {
    return { name, unreadable: causeOf(error) };
  }
}
