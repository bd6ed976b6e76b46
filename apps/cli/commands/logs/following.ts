import { setTimeout as sleep } from 'node:timers/promises';
import type { LogEntry, LogFilter, LogTail } from '#contracts';
import { ApiError, ServerUnreachable, type Api } from '../../api.ts';
import { warn } from '../../output.ts';

const PAGE_SIZE = 1000;
const PATIENCE_MS = 3_600_000;

function mayPass(error: unknown): boolean {
  if (error instanceof ApiError)
    return error.problem.status >= 500 || [422, 429].includes(error.problem.status);
  // A proxy answers for a server that is restarting.
  return error instanceof ServerUnreachable || / answered 50\d /.test(String(error));
}

/** Shows the latest entries and then each new one. After an outage it goes on from where it was. */
export async function follow(
  api: Api,
  filter: LogFilter,
  latest: number,
  show: (entry: LogEntry) => void,
): Promise<never> {
  let tail = await api.get<LogTail>('logs/tail', { ...filter, limit: Math.min(latest, PAGE_SIZE) });
  for (;;) {
    tail.items.forEach(show);
    const { cursor } = tail;
    let giveUpAt: number | undefined;
    for (let tries = 0; ; tries++) {
      try {
        tail = await api.get<LogTail>('logs/tail', { query: filter.query, cursor, limit: PAGE_SIZE });
        break;
      } catch (error) {
        giveUpAt ??= performance.now() + PATIENCE_MS;
        if (!mayPass(error) || performance.now() > giveUpAt) throw error;
        if (tries === 0) warn('The server does not answer. Waiting for it; no entry will be missed.');
        await sleep(Math.min(250 * 2 ** tries, 5000) * (0.5 + Math.random()));
      }
    }
  }
}
