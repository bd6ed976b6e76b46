import type { RolloutPhase, RolloutState, StopCause } from '#contracts';
import { GATE_RESET, type Course, type Situation } from './course.ts';
import { pace } from './pacing.ts';
import { countCameras, having, positionsOf } from './standing.ts';
import { failureBreach } from './threshold.ts';

/** What to do now. Cameras are named by their positions. */
export interface Step {
  state: RolloutState;
  course: Course;
  phase: RolloutPhase | null;
  /** When the wait for the start or the soak ends. */
  until: number | null;
  release: number[];
  withdraw: number[];
  /** Begin a rollback, in this name. */
  beginRollback: string | null;
  notes: string[];
  /** `now`: take another step at once. `soon`: cameras are on their way. `never`: only a command wakes it. */
  again: 'now' | 'soon' | 'later' | 'never';
}

type Change = Partial<Omit<Step, 'course'>> & { course?: Partial<Course> };

/** The whole of a rollout's logic: from what is stored, and the time, to what happens next. */
export function nextStep(situation: Situation, now: number): Step {
  const change = decide(situation, now);
  return {
    state: situation.state,
    phase: null,
    until: null,
    release: [],
    withdraw: [],
    beginRollback: null,
    notes: [],
    again: 'now',
    ...change,
    course: { ...situation.course, ...change.course },
  };
}

function decide(situation: Situation, now: number): Change {
  switch (situation.state) {
    case 'running':
      return run(situation, now);
    case 'paused':
      return drain(situation) ?? stayPaused(situation);
    case 'rolling_back':
      return drain(situation) ?? followRollback(situation);
    case 'cancelled':
    case 'rolled_back':
      return drain(situation) ?? rest(situation);
    case 'succeeded':
    case 'failed':
      return situation.course.closed ? (drain(situation) ?? rest(situation)) : catchUp(situation, now);
  }
}

function run(situation: Situation, now: number): Change {
  const { settings, course, cohorts } = situation;
  const startAt = settings.startAt === null ? now : Date.parse(settings.startAt);
  if (now < startAt) return { phase: 'scheduled', until: startAt, again: 'later' };

  const breach = failureBreach(situation);
  if (breach !== null) {
    const hasMore = settings.continuous || countCameras(cohorts, settings.offline).pending > 0;
    if (hasMore || settings.onBreach === 'rollback') return breached(situation, 'failures', breach);
    return { state: 'failed', course: { cause: 'failures', reason: breach }, notes: [breach] };
  }

  const { limited, nextReleaseAt, ...moves } = pace(situation, now);
  const begun = cohorts.filter(({ wave }) => wave <= course.wave);
  const { pending, deploying } = countCameras(begun, settings.offline);
  if (deploying > 0 || limited || moves.release.length > 0) {
    return { ...moves, course: { nextReleaseAt }, phase: 'deploying', again: 'soon' };
  }
  if (pending === 0) return passGates(situation, now);
  return { phase: having(begun, 'pending', 'returned').length > 0 ? 'window' : 'offline', again: 'later' };
}

/** The wave has ended. In turn: soak, health, approval, and the next wave or the end. */
function passGates(situation: Situation, now: number): Change {
  const { settings, course, cohorts } = situation;
  const own = cohorts.filter(({ wave }) => wave === course.wave);
  if (course.waveEndedAt === null) {
    const { succeeded, total } = countCameras(own, settings.offline);
    const notes = total > 0 ? [`Wave ${course.wave} ended: ${succeeded} of ${total} took it.`] : [];
    return { course: { waveEndedAt: now }, notes };
  }

  const next = having(cohorts, 'pending').reduce((least, { wave }) => Math.min(least, wave), Infinity);
  const isLast = next === Infinity;
  const isExcused = course.excusedWave >= course.wave;
  if (having(own, 'changed').length > 0 && !isExcused && (settings.healthGate || !isLast)) {
    const until = course.waveEndedAt + settings.soakSeconds * 1000;
    if (now < until) return { phase: 'soaking', until, again: 'later' };
    if (settings.healthGate && course.verdict === null) return { phase: 'judging', again: 'later' };
    if (course.verdict?.healthy === false) return breached(situation, 'health', course.verdict.text);
  }
  if (isLast) return settings.continuous ? { phase: 'watching', again: 'later' } : outcome(situation);

  const { succeeded, skipped } = countCameras(cohorts, settings.offline);
  if (succeeded === 0 && skipped > 0 && !isExcused && next <= course.plannedWaves) {
    return paused('untested', `Wave ${course.wave} proved nothing: its cameras are offline.`);
  }
  if (settings.approval && !course.approved) return paused('approval', `Wave ${next} awaits approval.`);
  return { course: { ...GATE_RESET, wave: next, busyMs: 0 }, notes: [`Wave ${next} began.`] };
}

function paused(cause: StopCause, reason: string): Change {
  return { state: 'paused', course: { cause, reason }, notes: [`Paused. ${reason}`] };
}

function breached({ settings }: Situation, cause: StopCause, reason: string): Change {
  if (settings.onBreach === 'pause') return paused(cause, reason);
  return {
    state: 'rolling_back',
    course: { cause, reason, closed: true, rollbackBy: 'camfleet' },
    notes: [`Rolling back. ${reason}`],
  };
}

const OVERTAKEN: Change = {
  state: 'cancelled',
  course: { cause: 'superseded', reason: 'A newer rollout took over its remaining cameras.', closed: true },
};

function outcome({ settings, cohorts }: Situation): Change {
  const { succeeded, failed, skipped, superseded } = countCameras(cohorts, settings.offline);
  if (failed > 0 || (succeeded === 0 && skipped > 0)) return { state: 'failed' };
  return succeeded === 0 && superseded > 0 ? OVERTAKEN : { state: 'succeeded' };
}

/** Takes back what no worker has begun, and waits for the rest. Null once nothing is on its way. */
function drain({ cohorts }: Situation): Change | null {
  if (having(cohorts, 'queued', 'deploying').length === 0) return null;
  return { withdraw: positionsOf(having(cohorts, 'queued')), phase: 'stopping', again: 'soon' };
}

/** A stranded camera may yet be queued again, so it is kept in sight. */
function rest({ cohorts }: Situation): Change {
  return { again: having(cohorts, 'stranded').length > 0 ? 'later' : 'never' };
}

function stayPaused(situation: Situation): Change {
  const { settings, cohorts } = situation;
  const { pending, offline, superseded } = countCameras(cohorts, settings.offline);
  return superseded > 0 && pending + offline === 0 && !settings.continuous ? OVERTAKEN : rest(situation);
}

function followRollback({ rollback, course }: Situation): Change {
  if (rollback === null || course.rollbackBy !== null) {
    return { beginRollback: course.rollbackBy ?? 'camfleet', course: { rollbackBy: null } };
  }
  if (rollback.state === 'running') return { phase: 'undoing', again: 'later' };
  if (rollback.state === 'paused') return { again: 'never' };
  if (rollback.state === 'succeeded') return { state: 'rolled_back' };
  return { state: 'failed', notes: [`The rollback, rollout ${rollback.id}, did not return every camera.`] };
}

/** After the end, skipped cameras that return are still released, unless the version has proved bad. */
function catchUp(situation: Situation, now: number): Change {
  const { state, cohorts } = situation;
  if (failureBreach(situation) !== null && having(cohorts, 'offline', 'returned').length > 0) {
    return {
      state: 'failed',
      course: { closed: true },
      notes: ['After these failures no camera will catch up.'],
    };
  }
  const { limited, nextReleaseAt, ...moves } = pace(situation, now);
  if (limited || moves.release.length > 0 || having(cohorts, 'queued', 'deploying').length > 0) {
    return { ...moves, course: { nextReleaseAt }, again: 'soon' };
  }
  const result = outcome(situation);
  if (result.state !== state) return result;
  return having(cohorts, 'pending', 'offline', 'returned').length > 0 ? { again: 'later' } : rest(situation);
}
