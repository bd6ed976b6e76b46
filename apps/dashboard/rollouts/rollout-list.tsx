import { Anchor, Button, Group, Paper, SegmentedControl, Stack, Table, Text, TextInput } from '@mantine/core';
import { Plus, Search } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { RolloutSummary } from '#contracts';
import { useMay } from '../session/session.ts';
import { href, useFilters } from '../ui/address.ts';
import { Page } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/time.tsx';
import { CountsBar, RolloutBadge, RolloutProgress } from './rollout-progress.tsx';
import { useRolloutList } from './rollout-queries.ts';
import { changeText, countsText } from './progress.ts';

const LISTED = 100;
const VIEWS = [
  { value: 'all', label: 'All', matches: () => true },
  { value: 'active', label: 'Active', matches: ({ finishedAt }: RolloutSummary) => finishedAt === null },
  {
    value: 'failed',
    label: 'With failures',
    matches: ({ state, counts, notBack }: RolloutSummary) =>
      state === 'failed' || counts.failed > 0 || (notBack > 0 && state !== 'rolling_back'),
  },
];

export function RolloutList(): ReactNode {
  const [filters, change] = useFilters();
  const mayStart = useMay('operator');
  const list = useRolloutList();
  const view = VIEWS.find(({ value }) => value === filters.get('show'));
  const searchText = filters.get('q') ?? '';
  const matches = (rollout: RolloutSummary): boolean =>
    (view?.matches(rollout) ?? true) &&
    `#${rollout.id} ${changeText(rollout)} ${rollout.selector ?? ''} ${rollout.author}`
      .toLowerCase()
      .includes(searchText.trim().toLowerCase());
  const actions = mayStart && (
    <Button component={Link} href="/rollouts/new" leftSection={<Plus size={14} />}>
      Create rollout
    </Button>
  );
  return (
    <Page title="Rollouts" actions={actions}>
      <Group gap="xs">
        <TextInput
          aria-label="Search rollouts"
          placeholder="Template, selector or user"
          leftSection={<Search size={14} />}
          flex="0 1 280px"
          value={searchText}
          onChange={({ target }) => change({ q: target.value }, { replace: true })}
        />
        <SegmentedControl
          aria-label="Show"
          data={VIEWS.map(({ value, label }) => ({ value, label }))}
          value={view?.value ?? 'all'}
          onChange={(show) => change({ show: show === 'all' ? null : show })}
        />
      </Group>
      <Loaded query={list}>
        {({ items }) => (
          <>
            <Paper withBorder>
              {items.length === 0 ? (
                <Empty
                  title="No rollouts yet"
                  hint="A rollout installs, upgrades or removes one template on many cameras. It shows what would change before it starts."
                />
              ) : (
                <Rows rollouts={items.filter(matches)} />
              )}
            </Paper>
            {items.length >= LISTED && (
              <Text size="xs" c="dimmed">
                Showing the last {LISTED} rollouts and all active rollouts.
              </Text>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Rows({ rollouts }: { rollouts: RolloutSummary[] }): ReactNode {
  if (rollouts.length === 0) return <Empty title="No rollout matches" />;
  return (
    <>
      <Stack hiddenFrom="md" p="sm">
        {rollouts.map((rollout) => (
          <RolloutProgress key={rollout.id} rollout={rollout} />
        ))}
      </Stack>
      <Table visibleFrom="md" highlightOnHover style={{ overflowWrap: 'anywhere' }}>
        <Table.Thead>
          <Table.Tr>
            <Table.Th>Rollout</Table.Th>
            <Table.Th>Status</Table.Th>
            <Table.Th w="28%">Cameras</Table.Th>
            <Table.Th>Selector</Table.Th>
            <Table.Th>Started by</Table.Th>
            <Table.Th>Started</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rollouts.map((rollout) => (
            <Table.Tr key={rollout.id}>
              <Table.Td>
                <Anchor component={Link} href={href(['rollouts', rollout.id])} inherit>
                  #{rollout.id} {changeText(rollout)}
                </Anchor>
              </Table.Td>
              <Table.Td>
                <RolloutBadge rollout={rollout} />
              </Table.Td>
              <Table.Td>
                <CountsBar rollout={rollout} />
                {countsText(rollout)}
              </Table.Td>
              <Table.Td>{rollout.selector}</Table.Td>
              <Table.Td>{rollout.author}</Table.Td>
              <Table.Td>
                <Ago value={rollout.createdAt} />
              </Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </>
  );
}
