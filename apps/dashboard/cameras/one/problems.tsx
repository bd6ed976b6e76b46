import { Button, Group, Paper, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { CameraView } from '#contracts';
import { href } from '../../ui/address.ts';
import { term } from '../selector-text.ts';
import { CameraButton } from './camera-button.tsx';
import { useDeployments } from './camera-queries.ts';
import { RollOutValues } from './outdated-cameras.tsx';
import { problemsOf } from './problem-list.ts';

export function CameraProblems({ camera }: { camera: CameraView }): ReactNode {
  const { data: history = [] } = useDeployments(camera.name);
  const select = term({ key: 'name', isLabel: false }, camera.name);
  return problemsOf(camera, history).map(({ title, color, lines, actions, more, rollout, outdated }) => (
    <Paper
      key={`${color} ${actions.join()} ${more?.[0] ?? ''} ${outdated?.template ?? ''} ${String(rollout)}`}
      component="section"
      aria-label={title}
      withBorder
      px="sm"
      py="xs"
      style={{ borderLeft: `3px solid var(--mantine-color-${color}-6)`, overflowWrap: 'anywhere' }}
    >
      <Group gap="xs">
        <div style={{ flex: '1 1 320px' }}>
          <Text fw={600} size="sm" c={color}>
            {title}
          </Text>
          {lines.map((line) => (
            <Text key={line} size="xs">
              {line}
            </Text>
          ))}
        </div>
        {more && (
          <Button component={Link} href={href(['cameras', camera.name], { tab: more[0] })} variant="subtle">
            {more[1]}
          </Button>
        )}
        {typeof rollout === 'number' && (
          <Button component={Link} href={href(['rollouts', rollout])} variant="default">
            View rollout #{rollout}
          </Button>
        )}
        {outdated && <RollOutValues {...outdated} select={select} />}
        {actions.map((action) => (
          <CameraButton key={action} camera={camera} action={action} />
        ))}
      </Group>
    </Paper>
  ));
}
