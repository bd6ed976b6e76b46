import { sleep } from './deadline.ts';
import type { System } from './system.ts';

const GRACE_MS = 3000;
const POLL_MS = 50;

/** TERM, then KILL for what is left. It watches the group, so that KILL cannot hit a reused number. */
export async function endGroup(system: System, group: number): Promise<void> {
  const deadline = system.monoMs() + GRACE_MS;
  let alive = system.signalGroup(group, 'SIGTERM');
  while (alive && system.monoMs() < deadline) {
    await sleep(system, POLL_MS);
    alive = system.signalGroup(group, 0);
  }
  if (alive) system.signalGroup(group, 'SIGKILL');
}
