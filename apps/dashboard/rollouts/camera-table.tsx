import { Anchor, Badge, Group, NativeSelect, Pagination, Table, Text, TextInput } from '@mantine/core';
import { Search } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RolloutCamera } from '#contracts';
import { useFilters } from '../ui/address.ts';
import { Panel } from '../ui/page.tsx';
import { Empty } from '../ui/states.tsx';
import { counted } from '../ui/wording.ts';
import { CAMERA_LOOKS, lotOf } from './roster.ts';
import { LOTS } from './standing.ts';

const PAGE = 20;
const SHOWS = [
  { value: '', label: 'All states' },
  ...Object.entries(LOTS).map(([value, { label }]) => ({ value, label })),
];

export function CameraBadge({ camera: { state } }: { camera: RolloutCamera }): ReactNode {
  return (
    <Badge color={CAMERA_LOOKS[state].colour} miw="max-content">
      {CAMERA_LOOKS[state].label}
    </Badge>
  );
}

function remark({ state, changed, reason, warnings }: RolloutCamera): string {
  if (state !== 'succeeded') return reason ?? '';
  return [...(changed ? [] : ['Nothing had to change.']), ...warnings].join(' ');
}

interface CameraTableProps {
  cameras: readonly RolloutCamera[];
  onOpen: (name: string) => void;
}

/** The grid's cameras in words, for a search, a keyboard or a screen reader. */
export function CameraTable({ cameras, onOpen }: CameraTableProps): ReactNode {
  const [filters, change] = useFilters();
  const [typed, show] = [filters.get('q') ?? '', filters.get('show') ?? ''];
  const sought = typed.trim().toLowerCase();
  const matches = cameras.filter(
    (camera) =>
      (show === '' || lotOf(camera) === show) &&
      (sought === '' || camera.name.toLowerCase().includes(sought)),
  );
  const pages = Math.ceil(matches.length / PAGE);
  const page = Math.max(1, Math.min(pages, Math.floor(Number(filters.get('page'))) || 1));
  const actions = (
    <>
      <TextInput
        aria-label="Find a camera"
        placeholder="Name"
        w={170}
        leftSection={<Search size={14} />}
        value={typed}
        onChange={({ target }) => change({ q: target.value, page: null }, { replace: true })}
      />
      <NativeSelect
        aria-label="Show"
        data={SHOWS}
        value={show}
        onChange={({ target }) => change({ show: target.value, page: null })}
      />
    </>
  );
  return (
    <Panel title="Cameras" actions={actions}>
      {matches.length === 0 ? (
        <Empty title="No camera matches" />
      ) : (
        <Table>
          <Table.Thead>
            <Table.Tr>
              <Table.Th>Camera</Table.Th>
              <Table.Th w={60}>Wave</Table.Th>
              <Table.Th w={120}>State</Table.Th>
              <Table.Th w="55%" visibleFrom="md">
                Remark
              </Table.Th>
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody style={{ overflowWrap: 'anywhere' }}>
            {matches.slice((page - 1) * PAGE, page * PAGE).map((camera) => (
              <Table.Tr key={camera.name}>
                <Table.Td>
                  <Anchor
                    component="button"
                    type="button"
                    ta="left"
                    inherit
                    onClick={() => onOpen(camera.name)}
                  >
                    {camera.name}
                  </Anchor>
                </Table.Td>
                <Table.Td>{camera.wave}</Table.Td>
                <Table.Td>
                  <CameraBadge camera={camera} />
                </Table.Td>
                <Table.Td visibleFrom="md">{remark(camera)}</Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
      {pages > 1 && (
        <Group justify="space-between" mt="xs" gap="xs">
          <Text size="xs" c="dimmed">
            {counted(matches.length, 'camera')}
          </Text>
          <Pagination
            size="sm"
            withControls={false}
            total={pages}
            value={page}
            onChange={(next) => change({ page: next }, { replace: true })}
            getItemProps={(each) => ({ 'aria-label': `Page ${each}` })}
          />
        </Group>
      )}
    </Panel>
  );
}
