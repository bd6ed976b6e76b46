import { Anchor, Grid, NativeSelect, Table, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api, reply } from '../api/client.ts';
import { href, useFilters } from '../ui/address.ts';
import { DiffView } from '../ui/diff-view.tsx';
import { Panel } from '../ui/page.tsx';
import { Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/time.tsx';
import { formatNumber } from '../ui/wording.ts';
import { TEMPLATE_KEY } from './template-list.ts';
import type { StoredVersion } from './template-queries.ts';

export function VersionsTab({
  stored: { name, version: shown, versions },
}: {
  stored: StoredVersion;
}): ReactNode {
  const [filters, setFilters] = useFilters();
  const numbers = versions.map(({ version }) => version);
  const chosen = (key: string): number | undefined =>
    numbers.find((number) => String(number) === filters.get(key));
  const to = chosen('to') ?? shown;
  const from = chosen('from') ?? (to > 1 ? to - 1 : undefined);
  const diff = useQuery({
    queryKey: [TEMPLATE_KEY, 'diff', name, from, to],
    queryFn: () =>
      reply(api.GET('/api/v1/templates/{name}/diff', { params: { path: { name }, query: { from, to } } })),
  });
  const choices = numbers.map((number) => ({ value: String(number), label: `Version ${number}` }));

  return (
    <Grid gap="sm">
      <Grid.Col span={{ base: 12, lg: 5 }}>
        <Panel title="History">
          <Table>
            <Table.Thead>
              <Table.Tr>
                <Table.Th>Version</Table.Th>
                <Table.Th>Note</Table.Th>
                <Table.Th ta="right">Cameras</Table.Th>
                <Table.Td />
              </Table.Tr>
            </Table.Thead>
            <Table.Tbody>
              {versions.map(({ version, note, author, createdAt, cameras }) => (
                <Table.Tr
                  key={version}
                  bg={version === to ? 'var(--mantine-color-default-hover)' : undefined}
                >
                  <Table.Td>
                    <Anchor
                      component={Link}
                      href={href(['templates', name], { version })}
                      size="xs"
                      style={{ whiteSpace: 'nowrap' }}
                    >
                      Version {version}
                    </Anchor>
                  </Table.Td>
                  <Table.Td style={{ overflowWrap: 'anywhere' }}>
                    <Text size="xs">{note}</Text>
                    <Text size="xs" c="dimmed">
                      <Ago value={createdAt} /> by {author}
                    </Text>
                  </Table.Td>
                  <Table.Td ta="right">{formatNumber(cameras)}</Table.Td>
                  <Table.Td ta="right">
                    <Anchor
                      component="button"
                      size="xs"
                      style={{ whiteSpace: 'nowrap' }}
                      aria-label={`View changes in version ${version}`}
                      onClick={() => setFilters({ to: version, from: null })}
                    >
                      View changes
                    </Anchor>
                  </Table.Td>
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
        </Panel>
      </Grid.Col>
      <Grid.Col span={{ base: 12, lg: 7 }}>
        <Panel
          title="Changes"
          actions={
            <>
              <NativeSelect
                aria-label="Compare from"
                data={to === 1 ? [{ value: '', label: 'Nothing' }, ...choices] : choices}
                value={from ?? ''}
                onChange={(event) => setFilters({ from: event.target.value })}
              />
              <Text size="xs">to</Text>
              <NativeSelect
                aria-label="Compare to"
                data={choices}
                value={to}
                onChange={(event) => setFilters({ to: event.target.value })}
              />
            </>
          }
        >
          <Loaded query={diff}>{({ files }) => <DiffView files={files} />}</Loaded>
        </Panel>
      </Grid.Col>
    </Grid>
  );
}
