import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useEffect, useMemo, useState } from 'react';
import type { Rollout, RolloutCamera, RolloutSummary } from '#contracts';
import { byName } from '#contracts/name-order';
import { api, reply } from '../api/client.ts';
import { queryClient } from '../api/queries.ts';
import { countsText } from './progress.ts';

const FRAME_MS = 250;
const REREAD_MS = 2000;
const RECONNECT_MS = 5000;
const ENDED_POLL_MS = 10_000;

/** What the event stream has said. It is kept apart, so that a slow reply cannot overwrite newer events. */
interface StreamState {
  summary?: RolloutSummary;
  cameras?: RolloutCamera[];
}

export interface LiveRollout {
  query: Pick<UseQueryResult<Rollout>, 'data' | 'error' | 'refetch'>;
  /** The stream is down, so what is shown may be old. */
  disconnected: boolean;
  /** Takes the reply to a command. */
  update: (rollout: Rollout) => void;
}

/** The history is not in the stream, and grows when one of these changes. */
const milestone = ({ state, cause, wave, rollback, phase }: RolloutSummary): string =>
  [state, cause, wave, rollback, phase === 'soaking'].join();
const outcome = (rollout: RolloutSummary): string =>
  [rollout.state, rollout.finishedAt, countsText(rollout)].join();

export function useLiveRollout(id: number): LiveRollout {
  const path = { id };
  const { data, error, refetch } = useQuery({
    queryKey: ['rollout-document', id],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/rollouts/{id}', { params: { path }, signal })),
    structuralSharing: false,
    gcTime: 0,
  });
  const [streamed, setStreamed] = useState<StreamState>({});
  const [disconnected, setDisconnected] = useState(false);
  const [connection, setConnection] = useState(0);
  const isOpen = data?.finishedAt === null;

  useEffect(() => {
    if (!isOpen) return;
    const stream = new EventSource(`/api/v1/rollouts/${id}/events?cameras=true`);
    const cameras = new Map<string, RolloutCamera>();
    const timers = new Map<string, number>();
    let received: StreamState = {};
    let breaks = 0;

    /** However often it is asked for, it is done once. */
    function soon(name: string, ms: number, act: () => void): void {
      if (timers.has(name)) return;
      timers.set(
        name,
        window.setTimeout(() => timers.delete(name) && act(), ms),
      );
    }
    function receive(more: StreamState): void {
      received = { ...received, ...more };
      soon('show', FRAME_MS, () => setStreamed(received));
    }
    function startOver(afterMs: number): void {
      stream.close();
      soon('again', afterMs, () => void refetch().then(() => setConnection((count) => count + 1)));
    }

    stream.addEventListener('cameras', (event: MessageEvent<string>) => {
      for (const camera of JSON.parse(event.data) as RolloutCamera[]) cameras.set(camera.name, camera);
      receive({ cameras: [...cameras.values()] });
    });
    stream.addEventListener('progress', (event: MessageEvent<string>) => {
      const summary = JSON.parse(event.data) as RolloutSummary;
      const before = received.summary ?? queryClient.getQueryData<Rollout>(['rollout-document', id]);
      if (before && milestone(before) !== milestone(summary)) soon('reread', REREAD_MS, () => void refetch());
      receive({ summary });
    });
    stream.addEventListener('end', () => startOver(0));
    stream.addEventListener('open', () => {
      breaks = 0;
      setDisconnected(false);
    });
    // The server ends a stream every few minutes, and the browser connects again, unless it was refused.
    stream.addEventListener('error', () => {
      const isRefused = stream.readyState === EventSource.CLOSED;
      if (isRefused || ++breaks > 1) setDisconnected(true);
      if (isRefused) startOver(RECONNECT_MS * (1 + Math.random()));
    });
    return () => {
      stream.close();
      for (const timer of timers.values()) clearTimeout(timer);
      setStreamed({});
    };
  }, [id, isOpen, connection, refetch]);

  // A rollout that has ended may still change: by a retry, a rollback, or a camera that catches up.
  const { data: latest } = useQuery({
    queryKey: ['rollout-outcome', id, data?.finishedAt],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/rollouts/{id}/summary', { params: { path }, signal })),
    select: outcome,
    enabled: data !== undefined && !isOpen,
    refetchInterval: ENDED_POLL_MS,
    gcTime: 0,
  });
  const isOutdated = latest !== undefined && data !== undefined && latest !== outcome(data);
  useEffect(() => {
    if (isOutdated) void refetch();
  }, [isOutdated, latest, refetch]);

  const merged = useMemo(
    () =>
      data && {
        ...data,
        ...streamed.summary,
        cameras: (streamed.cameras ?? data.cameras).toSorted((a, b) => a.wave - b.wave || byName(a, b)),
      },
    [data, streamed],
  );
  return {
    query: { data: merged, error, refetch },
    disconnected: disconnected && isOpen,
    update(rollout) {
      queryClient.setQueryData(['rollout-document', id], rollout);
      setConnection((count) => count + 1);
    },
  };
}
