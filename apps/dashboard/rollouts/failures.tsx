import { Badge, Group, Stack, Text, Title } from '@mantine/core';
import { useMemo, type ReactNode } from 'react';
import type { Rollout } from '#contracts';
import { printable } from '../logs/printable.ts';
import { href } from '../ui/address.ts';
import { Panel } from '../ui/page.tsx';
import { counted } from '../ui/wording.ts';
import { CameraNames } from './camera-names.tsx';
import { failuresByCause } from './causes.ts';

export function Failures({ rollout: { id, cameras } }: { rollout: Rollout }): ReactNode {
  const groups = useMemo(() => failuresByCause(cameras), [cameras]);
  if (groups.length === 0) return null;
  return (
    <Panel title="Failures by cause">
      <Stack gap="sm">
        {groups.map(({ cause, title, names, reasons }) => (
          <Stack key={cause} role="group" aria-label={title} gap={2}>
            <Group gap="xs" wrap="nowrap">
              <Badge color="red" flex="none">
                {counted(names.length, 'camera')}
              </Badge>
              <Title order={3}>{title}</Title>
            </Group>
            <Text size="xs" c="dimmed" lineClamp={5} style={{ overflowWrap: 'anywhere' }}>
              {reasons.length > 1 && 'For example: '}
              {printable(reasons[0] ?? '')}
            </Text>
            <CameraNames names={names} linkOf={(camera) => href(['rollouts', id], { camera })} />
          </Stack>
        ))}
      </Stack>
    </Panel>
  );
}
