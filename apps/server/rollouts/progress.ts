import type { DeploymentState, RolloutSummary } from '#contracts';

export interface Tally {
  state: DeploymentState;
  retriesLeft: number;
  count: number;
}

type Counts = RolloutSummary['counts'];

/** A stranded camera is tried for ever, but its rollout waits only while it has retries. */
function standing({ state, retriesLeft }: Tally): Exclude<keyof Counts, 'total'> {
  if (state === 'succeeded') return 'succeeded';
  return state === 'failed' || state === 'refused' || (state === 'stranded' && retriesLeft === 0)
    ? 'failed'
    : 'pending';
}

export function countCameras(tallies: readonly Tally[]): Counts {
  const counts = { total: 0, succeeded: 0, failed: 0, pending: 0 };
  for (const tally of tallies) {
    counts.total += tally.count;
    counts[standing(tally)] += tally.count;
  }
  return counts;
}

export function rolloutState({ pending, failed }: Counts): RolloutSummary['state'] {
  if (pending > 0) return 'running';
  return failed > 0 ? 'failed' : 'succeeded';
}
