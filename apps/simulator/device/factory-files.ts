import { TASK_DIR } from '#camera-client';
import type { CameraFolder } from './disk.ts';

/** The camera's own task files. Each claims one of its 12 process slots, and starts nothing. */
const OWN_TASKS = ['daylight_task.xml', 'User1.xml', 'User2.xml', 'User3.xml'];
const OWN_TASK = `<?xml version="1.0" encoding="ISO-8859-1"?>
<eventmgr version="0101">
  <maxprocess>1</maxprocess>
</eventmgr>
`;

/** Adds what a new camera has, and leaves alone whatever is there. */
export function addFactoryFiles(disk: CameraFolder): void {
  disk.makeDir('/tmp');
  for (const name of OWN_TASKS) {
    if (!disk.stat(`${TASK_DIR}/${name}`)) disk.write(`${TASK_DIR}/${name}`, OWN_TASK);
  }
}

export function emptyFolder(disk: CameraFolder, dir: string): void {
  for (const { name } of disk.list(dir) ?? []) disk.remove(`${dir}/${name}`);
}
