import { setTimeout as sleep } from 'node:timers/promises';
import type { Rollout, RolloutSummary } from '#contracts';
import { ApiError, route, ServerUnreachable, type Api } from '../../api.ts';
import { ProgressBar } from './progress-bar.ts';

const POLL_MS = 150;
/** The work outlives a restart of the server, so the wait for it does too. */
const OUTAGE_MS = 60_000;

/** Asks again and again until the answer will do. */
export async function poll<Reply>(
  api: Api,
  path: string,
  isFinal: (reply: Reply) => boolean,
): Promise<Reply> {
  for (let answeredAt = performance.now(); ; await sleep(POLL_MS)) {
    try {
      const reply = await api.get<Reply>(path);
      if (isFinal(reply)) return reply;
      answeredAt = performance.now();
    } catch (error) {
      const isOutage =
        error instanceof ServerUnreachable || (error instanceof ApiError && error.problem.status >= 500);
      if (!isOutage || performance.now() - answeredAt > OUTAGE_MS) throw error;
    }
  }
}

export async function waitForRollout(api: Api, id: number, showProgress: boolean): Promise<Rollout> {
  const bar = showProgress ? new ProgressBar() : undefined;
  await poll<RolloutSummary>(api, route`rollouts/${id}/summary`, ({ state, counts }) => {
    bar?.draw(counts);
    return state !== 'running';
  }).finally(() => bar?.finish());
  return api.get<Rollout>(route`rollouts/${id}`);
}
