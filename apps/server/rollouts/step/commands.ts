import type { RolloutCommand, RolloutState } from '#contracts';
import { GATE_RESET, type Course, type Situation } from './course.ts';
import { isRolledBackWhole, toUndo, wholeRollback } from './rollback.ts';
import { having, positionsOf } from './standing.ts';

export interface Obeyed {
  state: RolloutState;
  course: Course;
  /** Positions of cameras whose failures no longer count against the threshold. */
  excuse: number[];
  /** Positions of cameras that are to be released again. */
  reset: number[];
  note: string;
}

type Change = Partial<Omit<Obeyed, 'course' | 'note'>> & { course: Partial<Course>; done: string };

const GO_ON = { cause: null, reason: null } as const;

/** What an operator's command does, or the rest of a sentence that says why it cannot be done. */
export function obey(
  command: RolloutCommand,
  situation: Situation,
  who: string,
): Obeyed | { refusal: string } {
  const change = decide(command, situation, who);
  if (typeof change === 'string') return { refusal: change };
  const { state = situation.state, excuse = [], reset = [], done } = change;
  return {
    state,
    course: { ...situation.course, ...change.course },
    excuse,
    reset,
    note: `${done} by ${who}.`,
  };
}

function decide(command: RolloutCommand, situation: Situation, who: string): Change | string {
  const { state, course, cohorts } = situation;
  const standing = `its state is ${state}`;
  const byOperator = (done: string, closed: boolean): Change => ({
    course: { cause: 'operator', reason: `${done} by ${who}.`, closed },
    done,
  });

  if (course.rollbackBy !== null && state === 'paused' && command !== 'rollback')
    return 'it is about to roll back its newcomers';

  switch (command) {
    case 'pause':
      return state === 'running' ? { ...byOperator('Paused', false), state: 'paused' } : standing;

    case 'resume':
      if (state !== 'paused') return standing;
      if (course.cause === 'approval') return 'it awaits approval. Use "camfleet rollout approve"';
      return {
        state: 'running',
        course: {
          ...GO_ON,
          ...((course.cause === 'health' || course.cause === 'untested') && { excusedWave: course.wave }),
        },
        excuse: course.cause === 'failures' ? positionsOf(having(cohorts, 'failed', 'stranded')) : [],
        done: 'Resumed',
      };

    case 'approve':
      if (state !== 'paused' || course.cause !== 'approval') return 'it does not await approval';
      return { state: 'running', course: { ...GO_ON, approved: true }, done: 'Approved' };

    case 'cancel':
      if (state === 'running' || state === 'paused')
        return { ...byOperator('Cancelled', true), state: 'cancelled' };
      if (state === 'rolling_back') return 'it is being rolled back. Cancel the rollback';
      if (course.closed || having(cohorts, 'pending', 'queued', 'offline', 'returned').length === 0)
        return standing;
      return { course: { closed: true }, done: 'Catching up was cancelled' };

    case 'retry': {
      if (situation.rollback !== null && isRolledBackWhole(situation))
        return 'it was rolled back. Start a new rollout';
      if (state === 'cancelled' || state === 'rolling_back' || state === 'rolled_back') return standing;
      const reset = positionsOf(having(cohorts, 'failed', 'stranded', 'skipped', 'offline', 'returned'));
      if (reset.length === 0) return 'none of its cameras has failed or was skipped';
      // Only a pause that these very cameras caused ends with their retry.
      const staysPaused = state === 'paused' && course.cause !== 'failures' && course.cause !== 'untested';
      if (staysPaused) return { course: course.cause === 'health' ? {} : GATE_RESET, reset, done: 'Retried' };
      const reopened = { closed: false, stateBeforeRollback: null };
      return { state: 'running', course: { ...GO_ON, ...GATE_RESET, ...reopened }, reset, done: 'Retried' };
    }

    case 'rollback': {
      if (state === 'rolling_back') return standing;
      const whole = wholeRollback(course.stateBeforeRollback ?? state, who);
      const movable = toUndo({ course: { ...course, ...whole }, cohorts });
      if (state === 'rolled_back' && having(movable, 'changed', 'unchanged').length === 0) return standing;
      const mayYetChange =
        state === 'running' ||
        state === 'paused' ||
        (!course.closed &&
          having(cohorts, 'pending', 'queued', 'deploying', 'offline', 'returned', 'stranded').length > 0);
      if (movable.length === 0 && !mayYetChange)
        return 'it has changed no camera, so there is nothing to put back';
      // A gate's reason says more than the name of who acted on it.
      const { course: stop, done } = byOperator('A rollback was asked for', true);
      const gate = course.cause === 'failures' || course.cause === 'health';
      return { state: 'rolling_back', course: { ...(!gate && stop), ...whole }, done };
    }
  }
}
