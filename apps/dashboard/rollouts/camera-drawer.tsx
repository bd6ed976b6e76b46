import { Alert, Button, Drawer, Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { RolloutCamera } from '#contracts';
import { FixButtons } from '../cameras/one/fix-buttons.tsx';
import { fixFor } from '../cameras/one/fixes.ts';
import { DeploymentSteps } from '../deployments/deployment-steps.tsx';
import { href } from '../ui/address.ts';
import { CameraBadge, detailsOf } from './camera-table.tsx';

export function CameraDrawer({
  camera,
  onClose,
}: {
  camera?: RolloutCamera;
  onClose: () => void;
}): ReactNode {
  return (
    <Drawer
      opened={camera !== undefined}
      onClose={onClose}
      size={680}
      title={camera?.name ?? 'Camera'}
      styles={{ title: { fontWeight: 600 } }}
    >
      {camera && (
        <Stack gap="sm">
          <Group gap="xs">
            <CameraBadge camera={camera} />
            <Text size="xs" flex={1}>
              Wave {camera.wave}
            </Text>
            <Button component={Link} href={href(['cameras', camera.name])} variant="default">
              Open camera
            </Button>
          </Group>
          {camera.notBack && camera.state === 'succeeded' && (
            <Alert color="red" p="xs" role="note">
              {detailsOf(camera)}
            </Alert>
          )}
          {camera.deployment === null ? (
            <Text size="xs">{camera.reason ?? 'This rollout has not deployed anything to this camera.'}</Text>
          ) : (
            <DeploymentSteps id={camera.deployment} />
          )}
          {fixFor(camera.cause) && <FixButtons name={camera.name} cause={camera.cause} />}
        </Stack>
      )}
    </Drawer>
  );
}
