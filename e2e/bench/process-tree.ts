// A database runs in a process group of its own, so a signal to one group would not reach all. Linux only.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { processIdentity } from '../../apps/server/platform/processes.ts';
import { signal } from '../testing/scratch-processes.ts';

const GRACE_MS = 30_000;

/** The parent of each process. */
function parents() {
  const found = new Map<number, number>();
  for (const name of existsSync('/proc') ? readdirSync('/proc') : []) {
    try {
      const stat = readFileSync(`/proc/${Number(name)}/stat`, 'latin1');
      found.set(Number(name), Number(stat.slice(stat.lastIndexOf(')')).split(' ')[2]));
    } catch {
      // It is no process, or has just ended.
    }
  }
  return found;
}

/**
 * Kills a process, and resolves when all that it started has ended too. Each is interrupted only once its
 * parent has gone, so that a server can shut its own database down.
 */
export async function endProcessTree(root: number) {
  const members = new Map([[root, processIdentity(root)]]);
  const survey = () => {
    const parentOf = parents();
    for (const [pid, identity] of members) {
      if (identity === null || processIdentity(pid) !== identity) members.delete(pid);
      else
        for (const [child, parent] of parentOf)
          if (parent === pid) members.set(child, processIdentity(child));
    }
    return [...members.keys()].filter((pid) => !members.has(parentOf.get(pid)!));
  };
  // While it is frozen it starts nothing new, and its children can still be found through it.
  signal(root, 'SIGSTOP');
  survey();
  signal(root, 'SIGKILL');

  const interrupted = new Set<number>();
  const deadline = performance.now() + GRACE_MS;
  while (members.size > 0 && performance.now() < deadline) {
    for (const pid of survey().filter((orphan) => !interrupted.has(orphan))) {
      interrupted.add(pid);
      signal(pid, 'SIGINT');
    }
    await sleep(50);
  }
  for (const pid of members.keys()) signal(pid, 'SIGKILL');
}
