import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

function isTiedTo(folder: string, pid: string) {
  try {
    return (
      readlinkSync(`/proc/${pid}/cwd`).startsWith(folder) ||
      readFileSync(`/proc/${pid}/environ`, 'latin1').includes(folder)
    );
  } catch {
    return false;
  }
}

/** The living processes that work in a test's folder, or have it in their environment. Linux only. */
export function processesOf(folder: string) {
  return readdirSync('/proc')
    .filter((pid) => /^\d+$/.test(pid) && isTiedTo(folder, pid))
    .flatMap((pid) => {
      try {
        return {
          pid: Number(pid),
          command: readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' '),
        };
      } catch {
        return [];
      }
    });
}

export function signal(pid: number, name: NodeJS.Signals) {
  try {
    process.kill(pid, name);
  } catch {
    // It has just ended.
  }
}

/** For the end of a test that may have failed to stop them. */
export function killProcessesOf(folder: string) {
  for (const { pid } of processesOf(folder)) signal(pid, 'SIGKILL');
}
