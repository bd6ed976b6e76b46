import type { Files } from '../files.ts';
import type { System } from './system.ts';

export interface ProcessStat {
  pid: number;
  group: number;
  /** Clock ticks from boot to its start. With the pid, it tells a process from all others of this boot. */
  started: string;
  zombie: boolean;
}

function read(files: Files, path: string): string | null {
  try {
    return files.readLatin1(path);
  } catch {
    return null;
  }
}

/** Without procfs it is the minute of the boot, which a clock that is set will change. */
export function bootId(system: System): string {
  return (
    read(system.files, '/proc/sys/kernel/random/boot_id')?.trim() ??
    String(Math.round((system.epochMs() / 1000 - system.uptimeSeconds()) / 60))
  );
}

export function processStat(files: Files, pid: number): ProcessStat | null {
  const stat = read(files, `/proc/${pid}/stat`);
  if (!stat) return null;
  // The program's name comes before these fields, in brackets, and may hold brackets and spaces itself.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { pid, group: Number(fields[2]), started: fields[19] ?? '', zombie: fields[0] === 'Z' };
}

export function groupMembers(files: Files, group: number): ProcessStat[] {
  return files
    .list('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((name) => processStat(files, Number(name)) ?? [])
    .filter((member) => member.group === group && !member.zombie);
}

export function hasVariable(files: Files, pid: number, name: string, value: string): boolean {
  return read(files, `/proc/${pid}/environ`)?.split('\0').includes(`${name}=${value}`) ?? false;
}
