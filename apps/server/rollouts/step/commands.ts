import type { RolloutCommand, RolloutState } from '#contracts';
import { GATES } from '../gates/gates.ts';
import { GATE_RESET, type Checkpoint, type RolloutSnapshot } from './checkpoint.ts';
import { having, positionsOf } from './member-status.ts';
import { isRolledBackWhole, toUndo, wholeRollback } from './rollback.ts';

export interface CommandResult {
  state: RolloutState;
  checkpoint: Checkpoint;
  /** Positions of cameras whose failures no longer count against the threshold. */
  excuse: number[];
  /** Positions of cameras that are to be released again. */
  reset: number[];
  note: string;
}

type Change = Partial<Omit<CommandResult, 'checkpoint' | 'note'>> & {
  checkpoint: Partial<Checkpoint>;
  done: string;
};

const GO_ON = { cause: null, reason: null } as const;

/** What an operator's command does, or the rest of a sentence that says why it cannot be done. */
export function applyCommand(
  command: RolloutCommand,
  snapshot: RolloutSnapshot,
  who: string,
): CommandResult | { refusal: string } {
  const change = decide(command, snapshot, who);
  if (typeof change === 'string') return { refusal: change };
  const { state = snapshot.state, excuse = [], reset = [], done } = change;
  return {
    state,
    checkpoint: { ...snapshot.checkpoint, ...change.checkpoint },
    excuse,
    reset,
    note: `${done} by ${who}.`,
  };
}

function decide(command: RolloutCommand, snapshot: RolloutSnapshot, who: string): Change | string {
  const { state, checkpoint, cohorts } = snapshot;
  const wrongState = `its state is ${state}`;
  const byOperator = (done: string, closed: boolean): Change => ({
    checkpoint: { cause: 'operator', reason: `${done} by ${who}.`, closed },
    done,
  });

  if (checkpoint.rollbackBy !== null && state === 'paused' && command !== 'rollback')
    return 'it is about to roll back the cameras that joined later';

  switch (command) {
    case 'pause':
      return state === 'running' ? { ...byOperator('Paused', false), state: 'paused' } : wrongState;

    case 'resume': {
      if (state !== 'paused') return wrongState;
      const pause = GATES.find((gate) => gate.pause?.cause === checkpoint.cause)?.pause;
      const resumed = pause?.resume(snapshot) ?? {};
      if (typeof resumed === 'string') return resumed;
      return {
        ...resumed,
        state: 'running',
        checkpoint: { ...GO_ON, ...resumed.checkpoint },
        done: 'Resumed',
      };
    }

    case 'approve':
      if (state !== 'paused' || checkpoint.cause !== 'approval') return 'it is not waiting for approval';
      return { state: 'running', checkpoint: { ...GO_ON, approved: true }, done: 'Approved' };

    case 'cancel':
      if (state === 'running' || state === 'paused')
        return { ...byOperator('Cancelled', true), state: 'cancelled' };
      if (state === 'rolling_back') return 'it is being rolled back. Cancel the rollback';
      if (checkpoint.closed || having(cohorts, 'pending', 'queued', 'offline', 'returned').length === 0)
        return wrongState;
      return { checkpoint: { closed: true }, done: 'The wait for offline cameras was cancelled' };

    case 'retry': {
      if (snapshot.rollback !== null && isRolledBackWhole(snapshot))
        return 'it was rolled back. Start a new rollout';
      if (state === 'cancelled' || state === 'rolling_back' || state === 'rolled_back') return wrongState;
      const reset = positionsOf(having(cohorts, 'failed', 'stranded', 'skipped', 'offline', 'returned'));
      if (reset.length === 0) return 'none of its cameras has failed or was skipped';
      // Only a pause that these very cameras caused ends with their retry.
      const staysPaused =
        state === 'paused' && checkpoint.cause !== 'failures' && checkpoint.cause !== 'untested';
      if (staysPaused)
        return { checkpoint: checkpoint.cause === 'health' ? {} : GATE_RESET, reset, done: 'Retried' };
      const reopened = { closed: false, stateBeforeRollback: null };
      return {
        state: 'running',
        checkpoint: { ...GO_ON, ...GATE_RESET, ...reopened },
        reset,
        done: 'Retried',
      };
    }

    case 'rollback': {
      if (state === 'rolling_back') return wrongState;
      const whole = wholeRollback(checkpoint.stateBeforeRollback ?? state, who);
      const movable = toUndo({ checkpoint: { ...checkpoint, ...whole }, cohorts });
      if (state === 'rolled_back' && having(movable, 'changed', 'unchanged').length === 0) return wrongState;
      const mayYetChange =
        state === 'running' ||
        state === 'paused' ||
        (!checkpoint.closed &&
          having(cohorts, 'pending', 'queued', 'deploying', 'offline', 'returned', 'stranded').length > 0);
      if (movable.length === 0 && !mayYetChange)
        return 'it has changed no camera, so there is nothing to restore';
      // A gate's reason says more than the name of who acted on it.
      const { checkpoint: stop, done } = byOperator('A rollback was requested', true);
      const gate = checkpoint.cause === 'failures' || checkpoint.cause === 'health';
      return { state: 'rolling_back', checkpoint: { ...(!gate && stop), ...whole }, done };
    }
  }
}
