import { readFileSync } from 'node:fs';

/**
 * A string that tells one living process from every other, or null if the pid is not alive. A pid alone
 * does not: after a reboot or in a container it soon belongs to someone else.
 */
export function processIdentity(pid: number): string | null {
  if (!Number.isInteger(pid) || pid <= 0) return null;
  try {
    if (process.platform !== 'linux') {
      process.kill(pid, 0);
      return String(pid);
    }
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, startedAt] = [fields[0], fields[19]];
    if (state === 'Z' || state === 'X') return null;
    return [pid, startedAt, readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()].join(' ');
  } catch {
    return null;
  }
}
