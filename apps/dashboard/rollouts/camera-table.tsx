import { Anchor, Badge, NativeSelect, Table, TextInput } from '@mantine/core';
import { Search } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RolloutCamera } from '#contracts';
import { useFilters } from '../ui/address.ts';
import { Panel } from '../ui/page.tsx';
import { useCameraPage } from '../ui/paging.tsx';
import { Empty } from '../ui/states.tsx';
import { displayOf, groupOf } from './camera-progress.ts';
import { PROGRESS_GROUPS } from './progress.ts';

const SHOWS = [
  { value: '', label: 'All results' },
  ...Object.entries(PROGRESS_GROUPS).map(([value, { label }]) => ({ value, label })),
];

export function CameraBadge({ camera }: { camera: RolloutCamera }): ReactNode {
  const { label, colour } = displayOf(camera);
  return (
    <Badge color={colour} miw="max-content">
      {label}
    </Badge>
  );
}

export function detailsOf({ state, changed, reason, warnings, notBack }: RolloutCamera): string {
  if (notBack && reason === null) return 'The camera still has the change.';
  if (state === 'rolled_back') return warnings.join(' ');
  if (notBack || state !== 'succeeded') return reason ?? '';
  return [...(changed ? [] : ['No change was needed.']), ...warnings].join(' ');
}

interface CameraTableProps {
  cameras: readonly RolloutCamera[];
  onOpen: (name: string) => void;
}

/** The grid's cameras in words, for a search, a keyboard or a screen reader. */
export function CameraTable({ cameras, onOpen }: CameraTableProps): ReactNode {
  const [filters, change] = useFilters();
  const [typed, show] = [filters.get('q') ?? '', filters.get('show') ?? ''];
  const searchText = typed.trim().toLowerCase();
  const matches = cameras.filter(
    (camera) =>
      (show === '' || groupOf(camera) === show) &&
      (searchText === '' || camera.name.toLowerCase().includes(searchText)),
  );
  const [shown, pager] = useCameraPage(matches, 'page');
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
              <Table.Th w={130}>Result</Table.Th>
              <Table.Th w="55%" visibleFrom="md">
                Details
              </Table.Th>
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody style={{ overflowWrap: 'anywhere' }}>
            {shown.map((camera) => (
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
                <Table.Td visibleFrom="md">{detailsOf(camera)}</Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
      {pager}
    </Panel>
  );
}
