import type { RolloutState } from '#contracts';
import type { Change, Checkpoint, RolloutSnapshot } from './checkpoint.ts';
import { having, size, type Cohort } from './member-status.ts';

type Subject = Pick<RolloutSnapshot, 'checkpoint' | 'rollback'>;

export function wholeRollback(stateBeforeRollback: RolloutState, rollbackBy: string): Partial<Checkpoint> {
  return { closed: true, rollbackBy, stateBeforeRollback, rollbackWaves: null };
}

/** Whether someone has asked to roll back the whole rollout, and not only some newcomers. */
export function isRolledBackWhole({ checkpoint, rollback }: Subject): boolean {
  return checkpoint.rollbackWaves === null && (checkpoint.stateBeforeRollback !== null || rollback !== null);
}

function inScope({ rollbackWaves: waves }: Checkpoint, { wave }: Cohort): boolean {
  return waves === null || (wave >= waves.first && wave <= waves.last);
}

/** The cameras that a rollback would list. One that a later rollout has moved on is listed as superseded. */
export function toUndo({ checkpoint, cohorts }: Pick<RolloutSnapshot, 'checkpoint' | 'cohorts'>): Cohort[] {
  return having(cohorts, 'changed', 'unchanged', 'superseded').filter(
    (cohort) => cohort.moved && inScope(checkpoint, cohort),
  );
}

/** It was to be rolled back, and may still hold what the rollout brought. */
export function isNotBack(rollout: Subject, cohort: Cohort): boolean {
  const { status, moved, unsettled } = cohort;
  if (rollout.checkpoint.rollbackWaves === null && !isRolledBackWhole(rollout)) return false;
  const holds = moved ? status !== 'rolled_back' && status !== 'superseded' : unsettled;
  return holds && inScope(rollout.checkpoint, cohort);
}

export function countNotBack(snapshot: Subject & Pick<RolloutSnapshot, 'cohorts'>): number {
  return size(snapshot.cohorts.filter((cohort) => isNotBack(snapshot, cohort)));
}

/** Begins a rollback that was asked for, and waits while it is under way. Null once there is nothing to wait for. */
export function followRollback(snapshot: RolloutSnapshot): Change | null {
  const { checkpoint, rollback } = snapshot;
  if (checkpoint.rollbackBy !== null) {
    const begun = { checkpoint: { rollbackBy: null } };
    return toUndo(snapshot).length > 0
      ? { ...begun, beginRollback: checkpoint.rollbackBy }
      : { ...begun, notes: ['There is no changed camera to roll back.'] };
  }
  return rollback?.state === 'running' ? { phase: 'undoing', again: 'later' } : null;
}

/** Only the cameras decide this, so it follows them for ever: one may return, or get the change again. */
export function stateAfterRollback(snapshot: RolloutSnapshot): RolloutState {
  const { checkpoint, cohorts } = snapshot;
  const notBack = countNotBack(snapshot);
  if (having(cohorts, 'rolled_back').length > 0) return notBack === 0 ? 'rolled_back' : 'failed';
  // The rollback has changed nothing, so the rollout's own outcome stands.
  const before = checkpoint.stateBeforeRollback;
  const hasFailures = having(cohorts, 'failed', 'stranded').length > 0;
  if (before === 'cancelled' || (before === 'succeeded' && !hasFailures)) return before;
  const wasStopped = checkpoint.cause === 'operator' && (before === 'running' || before === 'paused');
  return wasStopped && notBack === 0 ? 'cancelled' : 'failed';
}
