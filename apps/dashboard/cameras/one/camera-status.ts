import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { CameraView } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { term } from '../selector-text.ts';
import { statusOf, type CameraStatus } from '../status.ts';

/** From the camera's row in the fleet list, since only that says whether the last deployment failed. */
export function useCameraStatus({ name, state, outdated }: CameraView): CameraStatus | undefined {
  const query = { select: term({ key: 'name', isLabel: false }, name) };
  const { data } = useQuery({
    // The status is read again as soon as the page shows a change.
    queryKey: ['camera', name, 'status', state, outdated.length],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/fleet/cameras', { params: { query }, signal })),
    placeholderData: keepPreviousData,
    refetchInterval: 5000,
    gcTime: 0,
  });
  const row = data?.items.find((item) => item.name === name);
  return row && statusOf(row);
}
