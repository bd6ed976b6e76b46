import { posix } from 'node:path';
import type { CameraFiles } from '#camera-client';
import { MAX_READ_BYTES, type ReportedFiles } from '../driver.ts';
import { Refusal } from '../failure.ts';
import { isTaskPath } from '../task-paths.ts';

const MAX_TASK_FILES = 200;

export async function readFiles(
  files: CameraFiles,
  taskDir: string,
  paths: readonly string[],
): Promise<ReportedFiles> {
  const listing = await files.list(taskDir);
  const tasks = (listing ?? [])
    .filter((entry) => entry.isFile)
    .map((entry) => posix.join(taskDir, entry.name))
    .filter((path) => isTaskPath(path, taskDir));
  if (tasks.length > MAX_TASK_FILES) {
    throw new Refusal('too-large', `${taskDir} holds over ${MAX_TASK_FILES} task files. Remove some first.`);
  }

  const found = new Map<string, Buffer>();
  let totalBytes = 0;
  for (const path of new Set([...tasks, ...paths.filter((path) => !isTaskPath(path, taskDir))])) {
    const bytes = await files.read(path);
    if (bytes) found.set(path, bytes);
    totalBytes += bytes?.length ?? 0;
    if (totalBytes > MAX_READ_BYTES)
      throw new Refusal('too-large', "The camera's task files are over 32 MiB in all.");
  }
  return { taskDir, hasTaskDir: listing !== null, files: found };
}
