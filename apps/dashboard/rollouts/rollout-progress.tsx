import { Anchor, Badge, Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { RolloutSummary } from '#contracts';
import { href } from '../ui/address.ts';
import { useTimeZone } from '../ui/time-zone.ts';
import { formatNumber } from '../ui/wording.ts';
import {
  changeText,
  countsText,
  PROGRESS_GROUPS,
  groupSizes,
  phaseText,
  stateDisplay,
  type Counted,
} from './progress.ts';

export function RolloutBadge({ rollout }: { rollout: RolloutSummary }): ReactNode {
  const [label, colour] = stateDisplay(rollout);
  return (
    <Group gap={4} flex="none">
      <Badge color={colour} miw="max-content">
        {label}
      </Badge>
      {rollout.notBack > 0 && rollout.state !== 'rolling_back' && (
        <Badge color="red" miw="max-content">
          {formatNumber(rollout.notBack)} not rolled back
        </Badge>
      )}
    </Group>
  );
}

/** It goes with `countsText`, which says the same in words. */
export function CountsBar({ rollout }: { rollout: Counted }): ReactNode {
  return (
    <div aria-hidden style={{ display: 'flex', height: 6, borderRadius: 3, overflow: 'hidden' }}>
      {groupSizes(rollout).map(([group, size]) => (
        <div key={group} style={{ flex: `${size} 0 3px`, background: PROGRESS_GROUPS[group].paint }} />
      ))}
    </div>
  );
}

export function RolloutProgress({ rollout }: { rollout: RolloutSummary }): ReactNode {
  const [zone] = useTimeZone();
  return (
    <Stack gap={4}>
      <Group justify="space-between" gap="xs" wrap="nowrap">
        <Anchor component={Link} href={href(['rollouts', rollout.id])} size="sm" truncate>
          #{rollout.id} {changeText(rollout)}
        </Anchor>
        <RolloutBadge rollout={rollout} />
      </Group>
      <CountsBar rollout={rollout} />
      <Text size="xs" c="dimmed" lineClamp={2}>
        {countsText(rollout)}. {phaseText(rollout, zone) ?? rollout.reason}
      </Text>
    </Stack>
  );
}
