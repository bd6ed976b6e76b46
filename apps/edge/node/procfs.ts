import { readdirSync, readFileSync } from 'node:fs';
import { uptime } from 'node:os';

export interface ProcessStat {
  pid: number;
  group: number;
  /** Clock ticks from boot to its start. With the pid, it tells a process from all others of this boot. */
  started: string;
  zombie: boolean;
}

function read(path: string): string | null {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return null;
  }
}

/** Without procfs it is the minute of the boot, which a clock that is set will change. */
export function bootId(): string {
  return (
    read('/proc/sys/kernel/random/boot_id')?.trim() ?? String(Math.round((Date.now() / 1000 - uptime()) / 60))
  );
}

export function processStat(pid: number): ProcessStat | null {
  const stat = read(`/proc/${pid}/stat`);
  if (!stat) return null;
  // The program's name comes before these fields, in brackets, and may hold brackets and spaces itself.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { pid, group: Number(fields[2]), started: fields[19] ?? '', zombie: fields[0] === 'Z' };
}

export function groupMembers(group: number): ProcessStat[] {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((name) => processStat(Number(name)) ?? [])
    .filter((member) => member.group === group && !member.zombie);
}

export function hasVariable(pid: number, name: string, value: string): boolean {
  return read(`/proc/${pid}/environ`)?.split('\0').includes(`${name}=${value}`) ?? false;
}
