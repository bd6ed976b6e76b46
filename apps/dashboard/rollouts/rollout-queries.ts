import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { RolloutList } from '#contracts';
import { api, reply } from '../api/client.ts';

export function useRolloutList(): UseQueryResult<RolloutList> {
  return useQuery({
    queryKey: ['rollout-list'],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/rollouts', { signal })),
    refetchInterval: ({ state }) => (state.data?.items.some(({ phase }) => phase !== null) ? 3000 : 10_000),
  });
}
