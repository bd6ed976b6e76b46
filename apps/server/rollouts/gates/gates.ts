import type { Change } from '../step/checkpoint.ts';
import { approvalGate } from './approval.ts';
import { failureGate } from './failures.ts';
import type { Gate } from './gate.ts';
import { healthGate } from './health.ts';
import { soakGate } from './soak.ts';
import { startTimeGate } from './start-time.ts';
import { untestedGate } from './untested.ts';

/** In the order in which they are asked. */
export const GATES: readonly Gate[] = [
  startTimeGate,
  failureGate,
  soakGate,
  healthGate,
  untestedGate,
  approvalGate,
];

/** What the first gate that holds the rollout says, or null if all let it pass. */
export function firstHold(ask: (gate: Gate) => Change | null | undefined): Change | null {
  for (const gate of GATES) {
    const hold = ask(gate);
    if (hold) return hold;
  }
  return null;
}
