import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { CameraView, Deployment, FileComparison } from '#contracts';
import { api, reply } from '../../api/client.ts';

export function cameraParams(name: string): { params: { path: { name: string } } } {
  return { params: { path: { name } } };
}

export function useCamera(name: string): UseQueryResult<CameraView> {
  return useQuery({
    queryKey: ['camera', name],
    queryFn: () => reply(api.GET('/api/v1/cameras/{name}', cameraParams(name))),
    refetchInterval: ({ state }) =>
      state.data !== undefined && (state.data.reach === 'unknown' ? 1500 : 5000),
  });
}

export function useDeployments(name: string): UseQueryResult<Deployment[]> {
  return useQuery({
    queryKey: ['camera', name, 'deployments'],
    queryFn: async () =>
      (await reply(api.GET('/api/v1/cameras/{name}/deployments', cameraParams(name)))).items,
    refetchInterval: ({ state }) =>
      state.data?.some(({ finishedAt }) => finishedAt === null) ? 2000 : 15_000,
  });
}

/** This visits the camera, so it is asked again only when a check or a deployment has been there. */
export function useFiles({ name, driftCheckedAt }: CameraView): UseQueryResult<FileComparison> {
  return useQuery({
    queryKey: ['camera', name, 'files', driftCheckedAt],
    queryFn: () => reply(api.GET('/api/v1/cameras/{name}/files', cameraParams(name))),
    placeholderData: keepPreviousData,
    staleTime: 60_000,
    refetchOnWindowFocus: false,
  });
}
