import { Anchor, Badge, Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { RolloutCounts, RolloutSummary } from '#contracts';
import { href } from '../ui/address.ts';
import { useTimeZone } from '../ui/time-zone.ts';
import { changeText, countsText, LOTS, lotsOf, phaseText, stateLook } from './standing.ts';

export function RolloutBadge({ rollout }: { rollout: RolloutSummary }): ReactNode {
  const [label, colour] = stateLook(rollout);
  return (
    <Badge color={colour} miw="max-content">
      {label}
    </Badge>
  );
}

/** It goes with `countsText`, which says the same in words. */
export function CountsBar({ counts }: { counts: RolloutCounts }): ReactNode {
  return (
    <div aria-hidden style={{ display: 'flex', height: 6, borderRadius: 3, overflow: 'hidden' }}>
      {lotsOf(counts).map(([lot, size]) => (
        <div key={lot} style={{ flex: `${size} 0 3px`, background: LOTS[lot].paint }} />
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
      <CountsBar counts={rollout.counts} />
      <Text size="xs" c="dimmed" lineClamp={2}>
        {countsText(rollout.counts)}. {phaseText(rollout, zone) ?? rollout.reason}
      </Text>
    </Stack>
  );
}
