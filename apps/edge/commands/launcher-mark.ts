import { closeSync, existsSync, openSync, readSync } from 'node:fs';

export const LAUNCHER_MARK = '# A launcher of camfleet-edge.';
export const LAUNCHER_HEAD = `#!/bin/sh\n${LAUNCHER_MARK}`;

/** There is such a file, and it is not one of our launchers. */
export function isDevicesOwn(path: string): boolean {
  if (!existsSync(path)) return false;
  let file: number | undefined;
  try {
    const head = Buffer.alloc(LAUNCHER_HEAD.length);
    readSync((file = openSync(path, 'r')), head);
    return head.toString() !== LAUNCHER_HEAD;
  } catch {
    return true;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
