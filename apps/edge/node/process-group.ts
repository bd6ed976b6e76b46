import { setTimeout as sleep } from 'node:timers/promises';

const GRACE_MS = 3000;
const POLL_MS = 50;

function signalGroup(group: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}

/** TERM, then KILL for what is left. It watches the group, so that KILL cannot hit a reused number. */
export async function endGroup(group: number): Promise<void> {
  const deadline = performance.now() + GRACE_MS;
  let alive = signalGroup(group, 'SIGTERM');
  while (alive && performance.now() < deadline) {
    await sleep(POLL_MS);
    alive = signalGroup(group, 0);
  }
  if (alive) signalGroup(group, 'SIGKILL');
}
