import { DELAY_ONCE, DELAY_ONCE_PER_INTERVAL, stretchAt, type Stretch } from '#task-file';
import { NO_CHANGES, type Change, type Levels } from './inputs.ts';
import type { EventState } from './state.ts';

const ALWAYS: Stretch = { holds: true, until: Infinity };

export interface Detection {
  /** On the wall clock. */
  second: number;
  /** On the monotonic clock. For a whole-second detection it is the second's start, however late the host is. */
  atMs: number;
  clockGapMs: number;
  levels: Levels;
  changes: readonly Change[];
}

/** Detects one event, and works out when it next needs a look. Returns whether it fires. */
export function detect(state: EventState, detection: Detection): boolean {
  const { second, atMs, levels, changes } = detection;
  const { event, schedule, trigger } = state.plan;
  let fires = false;

  if (state.phase === 'latched') {
    if (schedule ? !scheduleAt(state, second).holds : !trigger(levels, changes)) state.phase = 'armed';
  } else if (state.phase === 'armed' && atMs >= state.delayEndMs) {
    fires = trigger(levels, changes) && scheduleAt(state, second).holds;
  }

  if (fires) {
    if (event.delay === DELAY_ONCE) state.phase = 'spent';
    else if (event.delay === DELAY_ONCE_PER_INTERVAL) state.phase = 'latched';
    else if (event.delay > 0) state.delayEndMs = atMs + event.delay * 1000;
  }
  // An edge or a pulse is over as soon as it has been seen, and so is a condition that rested on it.
  if (state.phase === 'latched' && !schedule && !trigger(levels, NO_CHANGES)) state.phase = 'armed';

  state.dueSecond = nextDueSecond(state, second + 1, levels, detection.clockGapMs);
  return fires;
}

/** The first wall second, from `earliest` on, at which a detection can matter if no input changes. */
export function nextDueSecond(
  state: EventState,
  earliest: number,
  levels: Levels,
  clockGapMs: number,
): number {
  const { schedule, trigger } = state.plan;
  if (state.phase === 'spent') return Infinity;
  if (state.phase === 'latched') {
    if (!schedule) return Infinity;
    const { holds, until } = scheduleAt(state, earliest);
    return holds ? until : earliest;
  }
  if (!trigger(levels, NO_CHANGES)) return Infinity;
  const first = Math.max(earliest, Math.ceil((state.delayEndMs - clockGapMs) / 1000));
  const { holds, until } = scheduleAt(state, first);
  return holds ? first : until;
}

/** The event's schedule at a wall second, inverted if the event asks for that. */
export function scheduleAt(state: EventState, second: number): Stretch {
  const { schedule, event } = state.plan;
  if (!schedule) return ALWAYS;
  if (!state.stretch || second < state.stretch.from || second >= state.stretch.until) {
    const { holds, until } = stretchAt(schedule, second);
    state.stretch = { holds: holds !== event.schedule?.inverted, from: second, until };
  }
  return state.stretch;
}
