import { AspectRatio, Button, Center, Skeleton, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useCallback, type ReactNode } from 'react';
import type { CameraView } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useMay } from '../../session/session.ts';
import { Panel } from '../../ui/page.tsx';
import { Time } from '../../ui/time.tsx';
import { cameraParams } from './camera-queries.ts';

function Picture({ picture, name }: { picture: Blob; name: string }): ReactNode {
  const show = useCallback(
    (image: HTMLImageElement) => {
      const url = URL.createObjectURL(picture);
      image.src = url;
      return () => URL.revokeObjectURL(url);
    },
    [picture],
  );
  return (
    <img
      ref={show}
      alt={`Snapshot from ${name}`}
      style={{ display: 'block', objectFit: 'contain', background: '#000', borderRadius: 4 }}
    />
  );
}

function unavailableReason({ reach, unexpectedSerial }: CameraView, mayLook: boolean): string | null {
  if (!mayLook) return 'Only operators and admins can view snapshots.';
  if (reach === 'unknown') return 'Waiting for the first connection to the camera.';
  return reach === 'online' && unexpectedSerial === null
    ? null
    : 'No snapshot, because the camera cannot be reached.';
}

export function Snapshot({ camera }: { camera: CameraView }): ReactNode {
  const { name } = camera;
  const reason = unavailableReason(camera, useMay('operator'));
  const query = useQuery({
    queryKey: ['camera', name, 'snapshot'],
    queryFn: () =>
      reply(api.GET('/api/v1/cameras/{name}/snapshot', { ...cameraParams(name), parseAs: 'blob' })),
    // A camera that takes its files over MQTT is often one that the server cannot call.
    enabled: reason === null && camera.delivery !== 'mqtt',
    staleTime: 'static',
    gcTime: 30_000,
    retry: false,
  });
  const picture = reason === null && !query.error && query.data;
  const actions = reason === null && (
    <>
      {picture && (
        <Text size="xs" c="dimmed">
          <Time value={new Date(query.dataUpdatedAt).toISOString()} />
        </Text>
      )}
      <Button variant="default" loading={query.isFetching} onClick={() => void query.refetch()}>
        Take snapshot
      </Button>
    </>
  );
  return (
    <Panel title="Snapshot" actions={actions}>
      <AspectRatio ratio={16 / 9}>
        {picture ? (
          <Picture picture={picture} name={name} />
        ) : query.isFetching ? (
          <Skeleton aria-busy />
        ) : (
          <Center bg="var(--mantine-color-gray-light)" bdrs="sm" p="md">
            <Text size="xs" ta="center">
              {reason ?? query.error?.message ?? 'No snapshot yet.'}
            </Text>
          </Center>
        )}
      </AspectRatio>
    </Panel>
  );
}
