import { Button, Group, Modal, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { ChangedVariables } from '#contracts';
import { CameraNames } from '../../rollouts/camera-names.tsx';
import { useMay } from '../../session/session.ts';
import { href } from '../../ui/address.ts';
import { counted } from '../../ui/wording.ts';

type Outdated = ChangedVariables['outdated'][number];

/** Opens the wizard at the version that the cameras hold, so that only values change. */
export function RollOutValues({ template, version, select }: Omit<Outdated, 'cameras'>): ReactNode {
  if (!useMay('operator')) return null;
  return (
    <Button
      component={Link}
      href={href(['rollouts', 'new'], { template, version, select })}
      aria-label={`Roll out version ${version} of ${template}`}
      variant="default"
      flex="none"
    >
      Roll out version {version}
    </Button>
  );
}

interface OutdatedCamerasProps {
  outdated: Outdated[];
  onClose: () => void;
}

/** What the change of a variable has left outdated. */
export function OutdatedCameras({ outdated, onClose }: OutdatedCamerasProps): ReactNode {
  const count = new Set(outdated.flatMap(({ cameras }) => cameras)).size;
  const title = `${counted(count, 'camera is', 'cameras are')} now outdated`;
  return (
    <Modal opened title={title} size="lg" onClose={onClose} styles={{ title: { fontWeight: 600 } }}>
      <Stack gap="sm">
        <Text size="sm">
          The change is saved, but these cameras do not have it yet. To update them, roll out their current
          template version again.
        </Text>
        {outdated.map(({ cameras, ...rollout }) => (
          <Group key={rollout.select} gap="xs" justify="space-between">
            <div style={{ flex: '1 1 240px', overflowWrap: 'anywhere' }}>
              <Text size="sm" fw={600}>
                {rollout.template} version {rollout.version}, on {counted(cameras.length, 'camera')}
              </Text>
              <CameraNames names={cameras} />
            </div>
            <RollOutValues {...rollout} />
          </Group>
        ))}
        <Button variant="default" ml="auto" onClick={onClose} data-autofocus>
          Not now
        </Button>
      </Stack>
    </Modal>
  );
}
