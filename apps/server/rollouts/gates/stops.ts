import type { StopCause } from '#contracts';
import type { Change, RolloutSnapshot } from '../step/checkpoint.ts';
import { wholeRollback } from '../step/rollback.ts';

// The two ways in which a gate stops a rollout.

export function paused(cause: StopCause, reason: string): Change {
  return { state: 'paused', checkpoint: { cause, reason }, notes: [`Paused. ${reason}`] };
}

/** Pauses or rolls back, as the rollout's `onBreach` says. */
export function breached(
  { settings, checkpoint }: RolloutSnapshot,
  cause: StopCause,
  reason: string,
): Change {
  if (settings.onBreach === 'pause') return paused(cause, reason);
  if (settings.continuous && checkpoint.wave > checkpoint.plannedWaves) {
    // The cameras before them have passed every gate, some of them long ago.
    const rollbackWaves = {
      first: Math.max(checkpoint.plannedWaves, checkpoint.caughtUpWave) + 1,
      last: checkpoint.wave,
    };
    return {
      state: 'paused',
      checkpoint: { cause, reason, rollbackBy: 'camfleet', rollbackWaves },
      notes: [`Paused, and rolling back the cameras that joined later. ${reason}`],
    };
  }
  return {
    state: 'rolling_back',
    checkpoint: { cause, reason, ...wholeRollback('running', 'camfleet') },
    notes: [`Rolling back. ${reason}`],
  };
}
