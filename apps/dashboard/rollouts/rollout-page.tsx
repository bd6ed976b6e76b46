import { Alert, Anchor, Badge, Button, Group, Paper, SimpleGrid, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Rollout, StopCause } from '#contracts';
import { useMay } from '../session/session.ts';
import { href, useFilters } from '../ui/address.ts';
import { Page, Panel } from '../ui/page.tsx';
import { Loaded } from '../ui/states.tsx';
import { useTimeZone } from '../ui/time-zone.ts';
import { Time } from '../ui/time.tsx';
import { CameraDrawer } from './camera-drawer.tsx';
import { CameraTable } from './camera-table.tsx';
import { Commands } from './commands.tsx';
import { Evidence } from './evidence/evidence.tsx';
import { Failures } from './failures.tsx';
import { useLiveRollout } from './live-rollout.ts';
import { CountsBar, RolloutBadge } from './rollout-progress.tsx';
import { SettingsSummary } from './settings-summary.tsx';
import { changeText, countsText, phaseText, stateDisplay } from './progress.ts';
import { WaveGrid } from './wave-grid.tsx';

const STOP_TITLES: Partial<Record<StopCause, string>> = {
  failures: 'Too many cameras failed',
  health: 'The health gate failed',
  untested: 'Nothing has been tested yet',
};

export function RolloutPage({ id }: { id: number }): ReactNode {
  const { query, disconnected, update } = useLiveRollout(id);
  const [filters, change] = useFilters();
  const mayCommand = useMay('operator');
  const rollout = query.data;
  const open = (camera: string | null): void => change({ camera }, { replace: true });
  const opened = filters.get('camera');
  return (
    <Page
      title={rollout ? `#${id} ${changeText(rollout)}` : `#${id}`}
      parent={{ label: 'Rollouts', href: '/rollouts' }}
      badges={
        <>
          {rollout && <RolloutBadge rollout={rollout} />}
          {disconnected && <Badge color="orange">Reconnecting</Badge>}
        </>
      }
      actions={
        rollout && (
          <>
            {mayCommand && <Commands rollout={rollout} onDone={update} />}
            <Button
              component={Link}
              href={href(['logs'], { query: `rollout:${id}`, since: rollout.createdAt })}
              variant="default"
            >
              View logs
            </Button>
          </>
        )
      }
    >
      <Loaded query={query} rows={8}>
        {(shown) => (
          <>
            <Status rollout={shown} />
            <Failures rollout={shown} />
            <Evidence rollout={shown} />
            {shown.cameras.length > 0 && (
              <Panel title="Waves">
                <WaveGrid cameras={shown.cameras} onOpen={open} />
              </Panel>
            )}
            <CameraTable cameras={shown.cameras} onOpen={open} />
            <SimpleGrid cols={{ base: 1, md: 2 }} spacing="sm">
              <History notes={shown.history} />
              <Panel title="Settings">
                <SettingsSummary settings={shown.settings} />
              </Panel>
            </SimpleGrid>
            <CameraDrawer
              camera={shown.cameras.find(({ name }) => name === opened)}
              onClose={() => open(null)}
            />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Status({ rollout }: { rollout: Rollout }): ReactNode {
  const { cause, reason, template, version, selector, author, createdAt, finishedAt, undoes, rollback } =
    rollout;
  const [zone] = useTimeZone();
  const link = (to: string, text: string): ReactNode => (
    <Anchor component={Link} href={to} underline="always" inherit>
      {text}
    </Anchor>
  );
  return (
    <Paper component="section" aria-label="Progress" withBorder p="sm">
      <Stack gap="xs" style={{ overflowWrap: 'anywhere' }}>
        <Text>
          <b>{countsText(rollout)}.</b> <span role="status">{phaseText(rollout, zone)}</span>
        </Text>
        <CountsBar rollout={rollout} />
        {reason !== null && (
          <Alert
            color={rollout.notBack > 0 && rollout.phase === null ? 'red' : stateDisplay(rollout)[1]}
            p="xs"
            title={cause && STOP_TITLES[cause]}
          >
            {reason}
          </Alert>
        )}
        <Text size="xs" c="dimmed">
          Template {link(href(['templates', template], { version }), template)}
          {selector !== null && <> on {link(href(['cameras'], { select: selector }), selector)}</>}. Started
          by {author} at <Time value={createdAt} />
          {finishedAt !== null && (
            <>
              , ended at <Time value={finishedAt} />
            </>
          )}
          . {undoes !== null && <>It rolls back {link(href(['rollouts', undoes]), `rollout ${undoes}`)}.</>}
          {rollback !== null && (
            <>
              {['running', 'paused'].includes(rollout.state)
                ? 'The rollback of the newly added cameras'
                : 'Its rollback'}{' '}
              is {link(href(['rollouts', rollback]), `rollout ${rollback}`)}.
            </>
          )}
        </Text>
      </Stack>
    </Paper>
  );
}

function History({ notes }: { notes: Rollout['history'] }): ReactNode {
  return (
    <Panel title="History">
      <Stack
        gap={4}
        mah={320}
        tabIndex={0}
        role="group"
        aria-label="Newest first"
        style={{ overflowY: 'auto' }}
      >
        {notes.toReversed().map(({ time, text }, index) => (
          <Group key={index} gap="0 10px" align="flex-start">
            <Text size="xs" c="dimmed">
              <Time value={time} />
            </Text>
            <Text size="xs" flex="1 1 200px" style={{ overflowWrap: 'anywhere' }}>
              {text}
            </Text>
          </Group>
        ))}
        {notes.length === 0 && (
          <Text size="xs" c="dimmed">
            Waves, gate results and user actions appear here.
          </Text>
        )}
      </Stack>
    </Panel>
  );
}
