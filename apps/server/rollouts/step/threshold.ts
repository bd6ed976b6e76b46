import type { Situation } from './course.ts';
import { byWave, countCameras, size, having } from './standing.ts';

/** Says how the failures exceed the threshold, or null if they do not. */
export function failureBreach({ settings, course, cohorts }: Situation): string | null {
  const { maxFailures, minSample, offline } = settings;
  if (maxFailures === null) return null;
  const judged = cohorts.filter(({ excused }) => !excused);
  if (typeof maxFailures === 'number') {
    const failed = size(having(judged, 'failed', 'stranded'));
    return failed > maxFailures ? `${failed} failed, and the threshold is ${maxFailures}.` : null;
  }

  // Newcomers to a continuous rollout come one by one, so they are judged together.
  const newcomers = course.plannedWaves + 1;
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
