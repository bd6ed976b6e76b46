import { useEffect, useRef, useState } from 'react';
import { api, ApiError, reply } from '../api/client.ts';
import { queryClient, SESSION_KEY } from '../api/queries.ts';
import { withNewEntries, type TailBuffer } from './tail-buffer.ts';

const FIRST_PAGE = 100;
const PAGE = 1000;
const WAIT_SECONDS = 25;
const PAUSE_MS = 500;
const MAX_PAUSE_MS = 15_000;

export interface Tail {
  /** Undefined until the first reply. */
  buffer?: TailBuffer;
  /** More has been stored than was fetched. */
  behind: boolean;
  error: Error | null;
}

/** Follows one query for the life of its component. After a pause or an outage it goes on from its cursor. */
export function useTail(query: string, paused: boolean): Tail {
  const [tail, setTail] = useState<Tail>({ behind: false, error: null });
  const cursor = useRef<string>(undefined);

  useEffect(() => {
    if (paused) return;
    const stop = new AbortController();
    let timer: number | undefined;

    async function ask(failures: number): Promise<void> {
      const limit = cursor.current === undefined ? FIRST_PAGE : PAGE;
      // After a failure it does not wait for news, so that the warning goes as soon as the server is back.
      const wait = failures > 0 ? 0 : WAIT_SECONDS;
      try {
        const page = await reply(
          api.GET('/api/v1/logs/tail', {
            params: { query: { query, cursor: cursor.current, limit, wait } },
            signal: AbortSignal.any([stop.signal, AbortSignal.timeout((WAIT_SECONDS + 35) * 1000)]),
          }),
        );
        if (stop.signal.aborted) return;
        cursor.current = page.cursor;
        setTail(({ buffer = { entries: [], dropped: 0 } }) => ({
          buffer: withNewEntries(buffer, page.items),
          behind: page.items.length === PAGE,
          error: null,
        }));
        timer = window.setTimeout(() => void ask(0), PAUSE_MS);
      } catch (error) {
        if (stop.signal.aborted) return;
        const status = error instanceof ApiError ? error.problem.status : 0;
        setTail((before) => ({
          ...before,
          error: status ? (error as Error) : new Error('The server cannot be reached.'),
        }));
        if (status === 401) void queryClient.invalidateQueries({ queryKey: SESSION_KEY });
        if (status === 400) return;
        const pauseMs = Math.min(MAX_PAUSE_MS, 1000 * 2 ** failures) * (0.5 + Math.random() / 2);
        timer = window.setTimeout(() => void ask(failures + 1), pauseMs);
      }
    }

    void ask(0);
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [query, paused]);

  return tail;
}
