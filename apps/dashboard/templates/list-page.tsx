import { Anchor, Badge, Button, Group, Paper, Table, Text, TextInput } from '@mantine/core';
import { Plus, Search } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { TemplateList } from '#contracts';
import { byName } from '#contracts/name-order';
import { useMay } from '../session/session.ts';
import { href, useFilters } from '../ui/address.ts';
import { Page } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/time.tsx';
import { formatNumber } from '../ui/wording.ts';
import { useDrafts } from './drafts.ts';
import { NewTemplateDialog } from './new-template-dialog.tsx';
import { useTemplateList } from './template-list.ts';

type Row = Pick<TemplateList['items'][number], 'name'> & Partial<TemplateList['items'][number]>;

export function TemplateListPage(): ReactNode {
  const list = useTemplateList();
  const drafts = useDrafts();
  const mayEdit = useMay('operator');
  const [filters, setFilters] = useFilters();
  const [isAdding, setAdding] = useState(false);
  const search = filters.get('q') ?? '';
  const stored = list.data?.items ?? [];
  const rows: Row[] = [
    ...drafts.names.filter((name) => !stored.some((item) => item.name === name)).map((name) => ({ name })),
    ...stored,
  ].sort(byName);
  const found = rows.filter(({ name, description = '' }) =>
    `${name} ${description}`.toLowerCase().includes(search.trim().toLowerCase()),
  );

  return (
    <Page
      title="Templates"
      actions={
        <>
          <TextInput
            type="search"
            aria-label="Search templates"
            placeholder="Search"
            leftSection={<Search size={14} />}
            value={search}
            onChange={(event) => setFilters({ q: event.target.value }, { replace: true })}
          />
          {mayEdit && (
            <Button leftSection={<Plus size={14} />} disabled={!list.data} onClick={() => setAdding(true)}>
              Create template
            </Button>
          )}
        </>
      }
    >
      <Loaded query={list}>
        {() => (
          <Paper withBorder>
            {found.length > 0 && <TemplateTable rows={found} unsaved={drafts.names} />}
            {found.length === 0 && rows.length > 0 && <Empty title="No template matches the search" />}
            {rows.length === 0 && (
              <Empty
                title="No templates yet"
                hint="A template defines what a camera does, and when. You can roll out one template to any number of cameras."
              >
                {mayEdit && <Button onClick={() => setAdding(true)}>Create your first template</Button>}
              </Empty>
            )}
          </Paper>
        )}
      </Loaded>
      {isAdding && (
        <NewTemplateDialog taken={rows.map(({ name }) => name)} onClose={() => setAdding(false)} />
      )}
    </Page>
  );
}

function TemplateTable({ rows, unsaved }: { rows: Row[]; unsaved: string[] }): ReactNode {
  return (
    <Table highlightOnHover horizontalSpacing="sm">
      <Table.Thead>
        <Table.Tr>
          <Table.Th>Template</Table.Th>
          <Table.Th ta="right">Version</Table.Th>
          <Table.Th ta="right">Cameras</Table.Th>
          <Table.Th visibleFrom="sm">Saved</Table.Th>
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {rows.map(({ name, description, version, cameras, updatedAt, author }) => (
          <Table.Tr key={name}>
            <Table.Td style={{ overflowWrap: 'anywhere' }}>
              <Group gap="xs">
                <Anchor component={Link} href={href(['templates', name])} fw={600} size="xs">
                  {name}
                </Anchor>
                {unsaved.includes(name) && (
                  <Badge color="orange">{version ? 'Unsaved changes' : 'Not saved yet'}</Badge>
                )}
              </Group>
              <Text size="xs" c="dimmed">
                {description}
              </Text>
            </Table.Td>
            <Table.Td ta="right">{version}</Table.Td>
            <Table.Td ta="right">{cameras !== undefined && formatNumber(cameras)}</Table.Td>
            <Table.Td visibleFrom="sm">
              {updatedAt && (
                <>
                  <Ago value={updatedAt} /> by {author}
                </>
              )}
            </Table.Td>
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}
