import type { RolloutSnapshot } from '../step/checkpoint.ts';
import { byWave, countCameras, having, positionsOf, size } from '../step/member-status.ts';
import type { Gate } from './gate.ts';
import { breached } from './stops.ts';

/** Says how the failures exceed the threshold, or null if they do not. */
export function failureBreach({ settings, checkpoint, cohorts }: RolloutSnapshot): string | null {
  const { maxFailures, minSample, offline } = settings;
  if (maxFailures === null) return null;
  const judged = cohorts.filter(({ excused }) => !excused);
  if (typeof maxFailures === 'number') {
    const failed = size(having(judged, 'failed', 'stranded'));
    return failed > maxFailures ? `${failed} failed, and the threshold is ${maxFailures}.` : null;
  }

  // Cameras that join a continuous rollout come one by one, so they are judged together.
  const newcomers = checkpoint.plannedWaves + 1;
  for (const [wave, members] of byWave(judged, (own) => Math.min(own, newcomers))) {
    const { succeeded, failed, pending } = countCameras(members, offline);
    const ended = succeeded + failed;
    // A first wave of one camera never makes a sample, and its failure must still stop the rest.
    const isSample = ended >= minSample || (pending === 0 && wave < newcomers);
    if (isSample && failed * 100 > parseFloat(maxFailures) * ended) {
      const where = wave < newcomers ? `in wave ${wave}` : 'among the cameras that joined later';
      return `${failed} of ${ended} failed ${where}, and the threshold is ${maxFailures}.`;
    }
  }
  return null;
}

/** Stops a rollout when more deployments have failed than its threshold allows. */
export const failureGate: Gate = {
  beforeRelease(rollout) {
    const { settings, cohorts } = rollout;
    const breach = failureBreach(rollout);
    if (breach === null) return null;
    const hasMore = settings.continuous || countCameras(cohorts, settings.offline).pending > 0;
    if (hasMore || settings.onBreach === 'rollback') return breached(rollout, 'failures', breach);
    return { state: 'failed', checkpoint: { cause: 'failures', reason: breach }, notes: [breach] };
  },
  pause: {
    cause: 'failures',
    resume: ({ cohorts }) => ({ excuse: positionsOf(having(cohorts, 'failed', 'stranded')) }),
  },
};
