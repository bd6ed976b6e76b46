import type { StopCause } from '#contracts';
import { GATE_RESET, type Change, type Situation, type Step } from './course.ts';
import { pace } from './pacing.ts';
import {
  countNotBack,
  followRollback,
  isRolledBackWhole,
  stateAfterRollback,
  wholeRollback,
} from './rollback.ts';
import { countCameras, having, positionsOf } from './standing.ts';
import { failureBreach } from './threshold.ts';
import { nextOpening } from './windows.ts';

/** The whole of a rollout's logic: from what is stored, and the time, to what happens next. */
export function nextStep(situation: Situation, now: number): Step {
  const change = decide(situation, now);
  const [state, course] = [change.state ?? situation.state, { ...situation.course, ...change.course }];
  const isStopped = state === 'paused' || course.closed;
  return {
    state,
    phase: null,
    until: null,
    release: [],
    withdraw: [],
    recall: isStopped && having(situation.cohorts, 'queued', 'deploying', 'stranded').length > 0,
    beginRollback: null,
    notes: [],
    again: 'now',
    ...change,
    course,
  };
}

function decide(situation: Situation, now: number): Change {
  if (isRolledBackWhole(situation)) return drain(situation) ?? rollBack(situation);
  switch (situation.state) {
    case 'running':
      return run(situation, now);
    case 'paused':
      return drain(situation) ?? followRollback(situation) ?? stayPaused(situation);
    case 'rolling_back':
      return drain(situation) ?? rollBack(situation);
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
  const zones = having(begun, 'pending', 'returned').map(({ timeZone }) => timeZone);
  if (zones.length === 0) return { phase: 'offline', again: 'later' };
  return { phase: 'window', until: nextOpening(settings.windows, zones, now), again: 'later' };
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
  if (isLast && !settings.continuous) return outcome(situation);
  if (isLast) return { phase: 'watching', course: { caughtUpWave: course.wave }, again: 'later' };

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

function breached({ settings, course }: Situation, cause: StopCause, reason: string): Change {
  if (settings.onBreach === 'pause') return paused(cause, reason);
  if (settings.continuous && course.wave > course.plannedWaves) {
    // The cameras before them have passed every gate, some of them long ago.
    const rollbackWaves = {
      first: Math.max(course.plannedWaves, course.caughtUpWave) + 1,
      last: course.wave,
    };
    return {
      state: 'paused',
      course: { cause, reason, rollbackBy: 'camfleet', rollbackWaves },
      notes: [`Paused, and rolling back the newcomers. ${reason}`],
    };
  }
  return {
    state: 'rolling_back',
    course: { cause, reason, ...wholeRollback('running', 'camfleet') },
    notes: [`Rolling back. ${reason}`],
  };
}

const OVERTAKEN: Change = {
  state: 'cancelled',
  course: { cause: 'superseded', reason: 'A newer rollout took over its remaining cameras.', closed: true },
};

function outcome({ settings, course, cohorts, undoesId }: Situation): Change {
  const { succeeded, failed, skipped, superseded } = countCameras(cohorts, settings.offline);
  // Nobody chose to let a rollback skip cameras, so it has not succeeded until they are back.
  if (failed > 0 || (skipped > 0 && (succeeded === 0 || undoesId !== null))) return { state: 'failed' };
  return superseded > 0 && (succeeded === 0 || course.handedOver) ? OVERTAKEN : { state: 'succeeded' };
}

/** Takes back what no worker has begun, and waits for the rest. Null once nothing is on its way. */
function drain({ cohorts }: Situation): Change | null {
  if (having(cohorts, 'queued', 'deploying').length === 0) return null;
  return { withdraw: positionsOf(having(cohorts, 'queued')), phase: 'stopping', again: 'soon' };
}

/** A stranded camera may yet be restored and queued again, so it is kept in sight. */
function rest({ cohorts }: Situation): Change {
  return { again: having(cohorts, 'stranded').length > 0 ? 'later' : 'never' };
}

function stayPaused(situation: Situation): Change {
  const { settings, cohorts } = situation;
  const { pending, offline, superseded } = countCameras(cohorts, settings.offline);
  return superseded > 0 && pending + offline === 0 && !settings.continuous ? OVERTAKEN : rest(situation);
}

function rollBack(situation: Situation): Change {
  const underWay = followRollback(situation);
  if (underWay) return { ...underWay, state: 'rolling_back' };
  if (situation.rollback?.state === 'paused') return { ...rest(situation), state: 'rolling_back' };
  const [state, notBack] = [stateAfterRollback(situation), countNotBack(situation)];
  const isNews = state !== situation.state && notBack > 0;
  const notes = isNews ? [`${notBack} ${notBack === 1 ? 'camera is' : 'cameras are'} not rolled back.`] : [];
  // The repair of an abandoned camera settles it, and tells no rollout.
  const isUnsettled = situation.cohorts.some(({ unsettled }) => unsettled);
  return { state, notes, again: isUnsettled ? 'later' : 'never' };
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
