import { Anchor, Grid, Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { FleetSummary, RolloutSummary } from '#contracts';
import { useFleetSummary } from '../cameras/fleet-queries.ts';
import { StatusBadge } from '../cameras/status-badge.tsx';
import { otherProblems } from '../cameras/status.ts';
import { outdatedText } from '../cameras/wording.ts';
import { RolloutProgress } from '../rollouts/rollout-progress.tsx';
import { useRolloutList } from '../rollouts/rollout-queries.ts';
import { href } from '../ui/address.ts';
import { Page, Panel } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/time.tsx';
import { Activity } from './activity.tsx';
import { FleetCounts, FleetBreakdown } from './fleet-counts.tsx';
import { FirstSteps } from './first-steps.tsx';

const REFRESH_MS = 10_000;
const ROLLOUTS_SHOWN = 4;

function Attention({ summary }: { summary: FleetSummary }): ReactNode {
  return (
    <Panel title="Needs attention">
      {summary.attention.length === 0 && (
        <Empty
          title="Nothing needs attention"
          hint="No camera is known to be offline, drifted, outdated or failing."
        />
      )}
      <Stack component="ul" gap={8} m={0} p={0} style={{ listStyle: 'none' }}>
        {summary.attention.map((camera) => (
          <li key={camera.name}>
            <Group gap="xs" wrap="nowrap">
              <Anchor component={Link} href={href(['cameras', camera.name])} size="sm" truncate>
                {camera.name}
              </Anchor>
              <StatusBadge status={camera.status} />
              <Text size="xs" c="dimmed" ml="auto" flex="none" visibleFrom="xs">
                Last seen: <Ago value={camera.seenAt} />
              </Text>
            </Group>
            <Text size="xs" c="dimmed" style={{ overflowWrap: 'anywhere' }}>
              {[...otherProblems(camera), outdatedText(camera)].join(' ')}
            </Text>
          </li>
        ))}
      </Stack>
    </Panel>
  );
}

/** All that have not ended, and then the latest. */
function RolloutList({ items }: { items: RolloutSummary[] }): ReactNode {
  const isOpen = ({ state }: RolloutSummary): boolean =>
    ['running', 'paused', 'rolling_back'].includes(state);
  const open = items.filter(isOpen);
  const shown = [...open, ...items.filter((item) => !isOpen(item))].slice(
    0,
    Math.max(ROLLOUTS_SHOWN, open.length),
  );
  if (shown.length === 0) return <Empty title="No rollouts yet" />;
  return (
    <Stack gap="sm">
      {shown.map((rollout) => (
        <RolloutProgress key={rollout.id} rollout={rollout} />
      ))}
    </Stack>
  );
}

export default function Overview(): ReactNode {
  const fleet = useFleetSummary(REFRESH_MS);
  const rollouts = useRolloutList();
  const everyRollout = (
    <Anchor component={Link} href="/rollouts" size="xs">
      View all rollouts
    </Anchor>
  );
  return (
    <Page title="Overview">
      <Loaded query={fleet} rows={8}>
        {(summary) => (
          <>
            {(summary.total === 0 || rollouts.data?.items.length === 0) && (
              <FirstSteps cameras={summary.total} />
            )}
            {summary.total > 0 && (
              <>
                <FleetCounts summary={summary} />
                <Activity />
                <Grid gap="sm">
                  <Grid.Col span={{ base: 12, md: 6 }}>
                    <Stack gap="sm">
                      <Attention summary={summary} />
                      <FleetBreakdown summary={summary} />
                    </Stack>
                  </Grid.Col>
                  <Grid.Col span={{ base: 12, md: 6 }}>
                    <Panel title="Rollouts" actions={everyRollout}>
                      <Loaded query={rollouts}>{({ items }) => <RolloutList items={items} />}</Loaded>
                    </Panel>
                  </Grid.Col>
                </Grid>
              </>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
