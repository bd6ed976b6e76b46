import type { RolloutProgress } from '#contracts';
import type { Checkpoint, RolloutSnapshot, Step } from './checkpoint.ts';
import { countNotBack } from './rollback.ts';
import { byWave, countCameras } from './member-status.ts';

const WAVES_SHOWN = 200;

/** Adds up the time spent deploying, so that pauses and closed windows do not spoil the estimate. */
export function clocked({ checkpoint, phase }: Step, now: number): Checkpoint {
  const busyMs = checkpoint.busyMs + Math.max(0, now - (checkpoint.busySince ?? now));
  return { ...checkpoint, busyMs, busySince: phase === 'deploying' ? now : null };
}

/** From the pace of this wave, allowing that a larger wave keeps more workers busy. */
function secondsLeft(
  { settings, checkpoint }: RolloutSnapshot,
  { phase, until }: Step,
  waves: RolloutProgress['waves'],
  workers: number,
  now: number,
): number | null {
  const current = waves.find(({ wave }) => wave === checkpoint.wave)?.counts;
  if (!current || (phase !== 'deploying' && phase !== 'soaking')) return null;
  const ended = current.total - current.pending;
  if (ended === 0) return null;
  const lanes = Math.min(workers, settings.concurrency ?? Infinity);
  const cameraMs = (checkpoint.busyMs * Math.min(current.total, lanes)) / ended;
  const gapMs = settings.perMinute === null ? 0 : 60_000 / settings.perMinute;
  const later = waves.filter(({ wave, counts }) => wave > checkpoint.wave && counts.pending > 0);
  const laterMs = later.reduce(
    (sum, { counts: { pending } }) => sum + Math.max(Math.ceil(pending / lanes) * cameraMs, pending * gapMs),
    0,
  );
  const soaks = later.length + (settings.healthGate ? 1 : 0) - (phase === 'soaking' ? 1 : 0);
  const thisMs = until === null ? current.pending * Math.max(checkpoint.busyMs / ended, gapMs) : until - now;
  return Math.ceil((thisMs + laterMs) / 1000 + soaks * settings.soakSeconds);
}

export function countsOf({
  settings,
  cohorts,
}: Pick<RolloutSnapshot, 'settings' | 'cohorts'>): Pick<RolloutProgress, 'counts' | 'waves'> {
  const waves = byWave(cohorts)
    .slice(-WAVES_SHOWN)
    .map(([wave, members]) => ({ wave, counts: countCameras(members, settings.offline) }));
  return { counts: countCameras(cohorts, settings.offline), waves };
}

export function progressOf(
  snapshot: RolloutSnapshot,
  step: Step,
  workers: number,
  now: number,
): RolloutProgress {
  const { counts, waves } = countsOf(snapshot);
  return {
    phase: step.phase,
    until: step.until === null ? null : new Date(step.until).toISOString(),
    secondsLeft: secondsLeft(snapshot, step, waves, workers, now),
    counts,
    notBack: countNotBack(snapshot),
    wave: snapshot.checkpoint.wave,
    waves,
  };
}
