import { setTimeout as sleep } from 'node:timers/promises';
import type { Rollout, RolloutSummary } from '#contracts';
import { ApiError, route, ServerUnreachable, type Api } from '../../api.ts';
import { ProgressBar } from './progress-bar.ts';

const POLL_MS = 150;
/** The work outlives a restart of the server, so the wait for it does too. */
const OUTAGE_MS = 300_000;

/** Tries again and again until there is a result. */
async function persist<Result>(attempt: () => Promise<Result | undefined>): Promise<Result> {
  for (let failingSince: number | undefined; ;) {
    try {
      const result = await attempt();
      if (result !== undefined) return result;
      failingSince = undefined;
    } catch (error) {
      const isOutage =
        error instanceof ServerUnreachable || (error instanceof ApiError && error.problem.status >= 500);
      failingSince ??= performance.now();
      if (!isOutage || performance.now() - failingSince > OUTAGE_MS) throw error;
    }
    await sleep(POLL_MS * (failingSince === undefined ? 1 : 2 + 4 * Math.random()));
  }
}

/** Asks again and again until the answer will do. */
export function poll<Reply>(api: Api, path: string, isFinal: (reply: Reply) => boolean): Promise<Reply> {
  return persist(async () => {
    const reply = await api.get<Reply>(path);
    return isFinal(reply) ? reply : undefined;
  });
}

/** The rollout's `progress` events, until the connection ends for whatever reason. */
async function* progressEvents(api: Api, id: number): AsyncGenerator<RolloutSummary> {
  const body = await api.send('GET', route`rollouts/${id}/events`);
  let rest = '';
  try {
    for await (const text of body.setEncoding('utf8') as AsyncIterable<string>) {
      const events = (rest + text).split('\n\n');
      rest = events.pop() ?? '';
      for (const event of events.filter((lines) => lines.startsWith('event: progress\n'))) {
        yield JSON.parse(event.slice(event.indexOf('\ndata: ') + '\ndata: '.length)) as RolloutSummary;
      }
    }
  } catch {
    // The next connection tells whether the server is gone.
  }
}

/** Returns when it has ended or paused, or is continuous and has caught up. */
export async function waitForRollout(api: Api, id: number, showProgress: boolean): Promise<Rollout> {
  const bar = showProgress ? new ProgressBar() : undefined;
  await persist(async () => {
    for await (const summary of progressEvents(api, id)) {
      bar?.draw(summary);
      if (summary.phase === null || summary.phase === 'watching') return summary;
    }
    return undefined;
  }).finally(() => bar?.finish());
  return persist(() => api.get<Rollout>(route`rollouts/${id}`));
}
