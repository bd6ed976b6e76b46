import { Box, Group, NativeSelect, TextInput } from '@mantine/core';
import { Search } from 'lucide-react';
import { useMemo, type ReactNode } from 'react';
import { CAMERA_STATUSES, type CameraStatus, type FleetRow } from '#contracts';
import { useFilters } from '../../ui/address.ts';
import { formatNumber } from '../../ui/wording.ts';
import { SelectorInput } from '../selector-input.tsx';
import { countByStatus, STATUS_LABELS } from '../status.ts';

interface FilterBarProps {
  status: CameraStatus | undefined;
  /** Those that match the other filters. */
  cameras: readonly FleetRow[] | undefined;
}

export function FilterBar({ status, cameras }: FilterBarProps): ReactNode {
  const [filters, setFilters] = useFilters();
  const counts = useMemo(() => cameras && countByStatus(cameras), [cameras]);
  return (
    <Group gap="xs" role="search">
      <TextInput
        type="search"
        aria-label="Search"
        placeholder="Name, address, model, serial"
        leftSection={<Search size={14} />}
        maxLength={200}
        flex="1 1 180px"
        value={filters.get('q') ?? ''}
        onChange={({ target }) => setFilters({ q: target.value }, { replace: true })}
      />
      <NativeSelect
        aria-label="Status"
        flex="0 1 170px"
        value={status ?? ''}
        onChange={({ target }) => setFilters({ status: target.value, flag: null })}
        data={[
          { value: '', label: 'All statuses' },
          ...CAMERA_STATUSES.map((value) => ({
            value,
            label: STATUS_LABELS[value].label + (counts ? ` (${formatNumber(counts.get(value) ?? 0)})` : ''),
          })),
        ]}
      />
      <Box flex="2 1 280px">
        <SelectorInput
          bare
          label="Selector"
          value={filters.get('select') ?? ''}
          onChange={(text) => setFilters({ select: text }, { replace: true })}
        />
      </Box>
    </Group>
  );
}
