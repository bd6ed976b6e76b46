import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import * as z from 'zod';
import type { NewRollout, RolloutPreview } from '#contracts';
import { api, reply } from '../../api/client.ts';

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

export function usePreview(request: NewRollout): UseQueryResult<RolloutPreview> {
  return useQuery({
    queryKey: ['rollout-preview', request],
    queryFn: ({ signal }) => reply(api.POST('/api/v1/rollouts/preview', { body: request, signal })),
    staleTime: 'static',
    gcTime: 0,
  });
}
