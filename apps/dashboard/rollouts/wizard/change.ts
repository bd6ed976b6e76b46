import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import * as z from 'zod';
import type { NewRollout, RolloutPreview } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { queryClient } from '../../api/queries.ts';

/** What is done, and to which cameras. The version is always named, so that what was planned is what starts. */
export type Change = Pick<NewRollout, 'template' | 'version' | 'remove' | 'all' | 'select' | 'cameras'>;

/** A list that was picked on the cameras page. Null if it is gone, as it is in another tab. */
export function pickedCameras(key: string): string[] | null {
  try {
    return z
      .array(z.string())
      .min(1)
      .parse(JSON.parse(sessionStorage.getItem(key) ?? ''));
  } catch {
    return null;
  }
}

const previewKey = (request: NewRollout): unknown[] => ['rollout-preview', request];

function readPreview(body: NewRollout, signal?: AbortSignal): Promise<RolloutPreview> {
  return reply(api.POST('/api/v1/rollouts/preview', { body, signal }));
}

/** Reads the preview again. If its cameras are not those shown, it takes the old one's place, and this throws. */
export async function confirmCameras(request: NewRollout, shown: readonly string[]): Promise<void> {
  const fresh = await readPreview(request);
  const names = new Set(fresh.waves.flat());
  if (names.size === shown.length && shown.every((name) => names.has(name))) return;
  queryClient.setQueryData(previewKey(request), fresh);
  throw new Error('The list of cameras has changed. Review it, then start again.');
}

export function usePreview(request: NewRollout): UseQueryResult<RolloutPreview> {
  return useQuery({
    queryKey: previewKey(request),
    queryFn: ({ signal }) => readPreview(request, signal),
    staleTime: 'static',
    gcTime: 0,
  });
}
