import { Badge, Group, Stack, Text, Title } from '@mantine/core';
import { useMemo, type ReactNode } from 'react';
import type { Rollout, RolloutCamera } from '#contracts';
import { fixFor } from '../cameras/one/fixes.ts';
import { printable } from '../logs/printable.ts';
import { href } from '../ui/address.ts';
import { Panel } from '../ui/page.tsx';
import { counted } from '../ui/wording.ts';
import { CameraNames } from './camera-names.tsx';
import { byCause } from './causes.ts';
import { needsRetry } from './camera-progress.ts';

interface CausesProps {
  heading: string;
  id: number;
  cameras: readonly RolloutCamera[];
}

function Causes({ heading, id, cameras }: CausesProps): ReactNode {
  const groups = useMemo(() => byCause(cameras), [cameras]);
  if (groups.length === 0) return null;
  return (
    <Panel title={heading}>
      <Stack gap="sm">
        {groups.map(({ cause, title, names, reasons }) => (
          <Stack key={cause} role="group" aria-label={title} gap={2}>
            <Group gap="xs" wrap="nowrap">
              <Badge color={cause === 'superseded' ? 'gray' : 'red'} flex="none">
                {counted(names.length, 'camera')}
              </Badge>
              <Title order={3}>{title}</Title>
            </Group>
            <Text size="xs" c="dimmed" lineClamp={5} style={{ overflowWrap: 'anywhere' }}>
              {reasons.length > 1 && 'For example: '}
              {printable(reasons[0] ?? '')}
            </Text>
            <CameraNames
              lead={fixFor(cause) && 'To fix this, select a camera:'}
              names={names}
              linkOf={(camera) => href(['rollouts', id], { camera })}
            />
          </Stack>
        ))}
      </Stack>
    </Panel>
  );
}

export function Failures({ rollout: { id, cameras, phase, undoes } }: { rollout: Rollout }): ReactNode {
  const [notBack, failed] = useMemo(() => {
    // While a rollback runs, a camera without a cause is only waiting for its turn.
    const isStuck = (camera: RolloutCamera): boolean =>
      camera.notBack && (camera.cause !== null || phase === null);
    const isLeftAlone = ({ state, moved }: RolloutCamera): boolean =>
      state === 'superseded' && (moved || undoes !== null);
    return [
      cameras.filter((camera) => isStuck(camera) || isLeftAlone(camera)),
      cameras.filter((camera) => needsRetry(camera) && !camera.notBack),
    ];
  }, [cameras, phase, undoes]);
  return (
    <>
      <Causes heading="Not rolled back" id={id} cameras={notBack} />
      <Causes heading="Failures by cause" id={id} cameras={failed} />
    </>
  );
}
