import type { RolloutState } from '#contracts';
import type { Change, Course, Situation } from './course.ts';
import { having, size, type Cohort } from './standing.ts';

type Subject = Pick<Situation, 'course' | 'rollback'>;

export function wholeRollback(stateBeforeRollback: RolloutState, rollbackBy: string): Partial<Course> {
  return { closed: true, rollbackBy, stateBeforeRollback, rollbackWaves: null };
}

/** Whether someone has asked to roll back the whole rollout, and not only some newcomers. */
export function isRolledBackWhole({ course, rollback }: Subject): boolean {
  return course.rollbackWaves === null && (course.stateBeforeRollback !== null || rollback !== null);
}

function inScope({ rollbackWaves: waves }: Course, { wave }: Cohort): boolean {
  return waves === null || (wave >= waves.first && wave <= waves.last);
}

/** The cameras that a rollback would list. One that a later rollout has moved on is listed as superseded. */
export function toUndo({ course, cohorts }: Pick<Situation, 'course' | 'cohorts'>): Cohort[] {
  return having(cohorts, 'changed', 'unchanged', 'superseded').filter(
    (cohort) => cohort.moved && inScope(course, cohort),
  );
}

/** It was to be rolled back, and may still hold what the rollout brought. */
export function isNotBack(rollout: Subject, cohort: Cohort): boolean {
  const { standing, moved, unsettled } = cohort;
  if (rollout.course.rollbackWaves === null && !isRolledBackWhole(rollout)) return false;
  const holds = moved ? standing !== 'rolled_back' && standing !== 'superseded' : unsettled;
  return holds && inScope(rollout.course, cohort);
}

export function countNotBack(situation: Subject & Pick<Situation, 'cohorts'>): number {
  return size(situation.cohorts.filter((cohort) => isNotBack(situation, cohort)));
}

/** Begins a rollback that was asked for, and waits while it is under way. Null once there is nothing to wait for. */
export function followRollback(situation: Situation): Change | null {
  const { course, rollback } = situation;
  if (course.rollbackBy !== null) {
    const begun = { course: { rollbackBy: null } };
    return toUndo(situation).length > 0
      ? { ...begun, beginRollback: course.rollbackBy }
      : { ...begun, notes: ['There is no changed camera to roll back.'] };
  }
  return rollback?.state === 'running' ? { phase: 'undoing', again: 'later' } : null;
}

/** Only the cameras decide this, so it follows them for ever: one may return, or get the change again. */
export function stateAfterRollback(situation: Situation): RolloutState {
  const { course, cohorts } = situation;
  const notBack = countNotBack(situation);
  if (having(cohorts, 'rolled_back').length > 0) return notBack === 0 ? 'rolled_back' : 'failed';
  // The rollback has changed nothing, so the rollout's own outcome stands.
  const before = course.stateBeforeRollback;
  const hasFailures = having(cohorts, 'failed', 'stranded').length > 0;
  if (before === 'cancelled' || (before === 'succeeded' && !hasFailures)) return before;
  const wasStopped = course.cause === 'operator' && (before === 'running' || before === 'paused');
  return wasStopped && notBack === 0 ? 'cancelled' : 'failed';
}
