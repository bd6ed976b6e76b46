import { failureBreach } from '../gates/failures.ts';
import type { EndedWave } from '../gates/gate.ts';
import { firstHold } from '../gates/gates.ts';
import { GATE_RESET, type Change, type RolloutSnapshot, type Step } from './checkpoint.ts';
import { countCameras, having, positionsOf } from './member-status.ts';
import { pace } from './pacing.ts';
import { countNotBack, followRollback, isRolledBackWhole, stateAfterRollback } from './rollback.ts';
import { nextOpening } from './windows.ts';

/** The whole of a rollout's logic: from what is stored, and the time, to what happens next. */
export function nextStep(snapshot: RolloutSnapshot, now: number): Step {
  const change = decide(snapshot, now);
  const [state, checkpoint] = [
    change.state ?? snapshot.state,
    { ...snapshot.checkpoint, ...change.checkpoint },
  ];
  const isStopped = state === 'paused' || checkpoint.closed;
  return {
    state,
    phase: null,
    until: null,
    release: [],
    withdraw: [],
    recall: isStopped && having(snapshot.cohorts, 'queued', 'deploying', 'stranded').length > 0,
    beginRollback: null,
    notes: [],
    again: 'now',
    ...change,
    checkpoint,
  };
}

function decide(snapshot: RolloutSnapshot, now: number): Change {
  if (isRolledBackWhole(snapshot)) return drain(snapshot) ?? rollBack(snapshot);
  switch (snapshot.state) {
    case 'running':
      return run(snapshot, now);
    case 'paused':
      return drain(snapshot) ?? followRollback(snapshot) ?? stayPaused(snapshot);
    case 'rolling_back':
      return drain(snapshot) ?? rollBack(snapshot);
    case 'cancelled':
    case 'rolled_back':
      return drain(snapshot) ?? rest(snapshot);
    case 'succeeded':
    case 'failed':
      return snapshot.checkpoint.closed ? (drain(snapshot) ?? rest(snapshot)) : catchUp(snapshot, now);
  }
}

function run(snapshot: RolloutSnapshot, now: number): Change {
  const { settings, checkpoint, cohorts } = snapshot;
  const hold = firstHold((gate) => gate.beforeRelease?.(snapshot, now));
  if (hold) return hold;

  const { limited, nextReleaseAt, ...moves } = pace(snapshot, now);
  const begun = cohorts.filter(({ wave }) => wave <= checkpoint.wave);
  const { pending, deploying } = countCameras(begun, settings.offline);
  if (deploying > 0 || limited || moves.release.length > 0) {
    return { ...moves, checkpoint: { nextReleaseAt }, phase: 'deploying', again: 'soon' };
  }
  if (pending === 0) return passGates(snapshot, now);
  const zones = having(begun, 'pending', 'returned').map(({ timeZone }) => timeZone);
  if (zones.length === 0) return { phase: 'offline', again: 'later' };
  return { phase: 'window', until: nextOpening(settings.windows, zones, now), again: 'later' };
}

/** The wave has ended. Once the gates let it pass, the next begins or the rollout ends. */
function passGates(snapshot: RolloutSnapshot, now: number): Change {
  const { settings, checkpoint, cohorts } = snapshot;
  const own = cohorts.filter(({ wave }) => wave === checkpoint.wave);
  if (checkpoint.waveEndedAt === null) {
    const { succeeded, total } = countCameras(own, settings.offline);
    const notes = total > 0 ? [`Wave ${checkpoint.wave} ended: deployed to ${succeeded} of ${total}.`] : [];
    return { checkpoint: { waveEndedAt: now }, notes };
  }

  const next = having(cohorts, 'pending').reduce((least, { wave }) => Math.min(least, wave), Infinity);
  const isLast = next === Infinity;
  const wave: EndedWave = {
    endedAt: checkpoint.waveEndedAt,
    changed: having(own, 'changed').length > 0,
    excused: checkpoint.excusedWave >= checkpoint.wave,
    next: isLast ? null : next,
  };
  const hold = firstHold((gate) => gate.afterWave?.(snapshot, wave, now));
  if (hold) return hold;
  if (isLast && !settings.continuous) return outcome(snapshot);
  if (isLast) return { phase: 'watching', checkpoint: { caughtUpWave: checkpoint.wave }, again: 'later' };

  return { checkpoint: { ...GATE_RESET, wave: next, busyMs: 0 }, notes: [`Wave ${next} began.`] };
}

const SUPERSEDED: Change = {
  state: 'cancelled',
  checkpoint: {
    cause: 'superseded',
    reason: 'A newer rollout took over its remaining cameras.',
    closed: true,
  },
};

function outcome({ settings, checkpoint, cohorts, undoesId }: RolloutSnapshot): Change {
  const { succeeded, failed, skipped, superseded } = countCameras(cohorts, settings.offline);
  // Nobody chose to let a rollback skip cameras, so it has not succeeded until they are back.
  if (failed > 0 || (skipped > 0 && (succeeded === 0 || undoesId !== null))) return { state: 'failed' };
  return superseded > 0 && (succeeded === 0 || checkpoint.transferred) ? SUPERSEDED : { state: 'succeeded' };
}

/** Takes back what no worker has begun, and waits for the rest. Null once nothing is on its way. */
function drain({ cohorts }: RolloutSnapshot): Change | null {
  if (having(cohorts, 'queued', 'deploying').length === 0) return null;
  return { withdraw: positionsOf(having(cohorts, 'queued')), phase: 'stopping', again: 'soon' };
}

/** A stranded camera may yet be restored and queued again, so it is kept in sight. */
function rest({ cohorts }: RolloutSnapshot): Change {
  return { again: having(cohorts, 'stranded').length > 0 ? 'later' : 'never' };
}

function stayPaused(snapshot: RolloutSnapshot): Change {
  const { settings, cohorts } = snapshot;
  const { pending, offline, superseded } = countCameras(cohorts, settings.offline);
  return superseded > 0 && pending + offline === 0 && !settings.continuous ? SUPERSEDED : rest(snapshot);
}

function rollBack(snapshot: RolloutSnapshot): Change {
  const underWay = followRollback(snapshot);
  if (underWay) return { ...underWay, state: 'rolling_back' };
  if (snapshot.rollback?.state === 'paused') return { ...rest(snapshot), state: 'rolling_back' };
  const [state, notBack] = [stateAfterRollback(snapshot), countNotBack(snapshot)];
  const isNews = state !== snapshot.state && notBack > 0;
  const notes = isNews ? [`${notBack} ${notBack === 1 ? 'camera is' : 'cameras are'} not rolled back.`] : [];
  // The repair of an abandoned camera settles it, and tells no rollout.
  const isUnsettled = snapshot.cohorts.some(({ unsettled }) => unsettled);
  return { state, notes, again: isUnsettled ? 'later' : 'never' };
}

/** After the end, skipped cameras that return are still released, unless the version has proved bad. */
function catchUp(snapshot: RolloutSnapshot, now: number): Change {
  const { state, cohorts } = snapshot;
  if (failureBreach(snapshot) !== null && having(cohorts, 'offline', 'returned').length > 0) {
    return {
      state: 'failed',
      checkpoint: { closed: true },
      notes: ['Because of these failures, offline cameras will not get the change later.'],
    };
  }
  const { limited, nextReleaseAt, ...moves } = pace(snapshot, now);
  if (limited || moves.release.length > 0 || having(cohorts, 'queued', 'deploying').length > 0) {
    return { ...moves, checkpoint: { nextReleaseAt }, again: 'soon' };
  }
  const result = outcome(snapshot);
  if (result.state !== state) return result;
  return having(cohorts, 'pending', 'offline', 'returned').length > 0 ? { again: 'later' } : rest(snapshot);
}
