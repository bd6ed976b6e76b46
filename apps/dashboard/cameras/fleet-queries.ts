import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { FleetList, FleetQuery, FleetSummary } from '#contracts';
import { api, reply } from '../api/client.ts';

export function useFleetSummary(refetchInterval: number | false = false): UseQueryResult<FleetSummary> {
  return useQuery({
    queryKey: ['fleet', 'summary'],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/fleet/summary', { signal })),
    refetchInterval,
  });
}

/** The last answer stays until the next has come. With `live`, a longer list is read again less often. */
export function useFleetList(
  query: FleetQuery,
  { enabled = true, live = false } = {},
): UseQueryResult<FleetList> {
  return useQuery({
    queryKey: ['fleet', 'cameras', query],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/fleet/cameras', { params: { query }, signal })),
    placeholderData: keepPreviousData,
    refetchInterval: ({ state }) => live && 5000 + 2.5 * (state.data?.items.length ?? 0),
    gcTime: 20_000,
    enabled,
  });
}
