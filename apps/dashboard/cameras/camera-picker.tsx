import { Select } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useState, type ReactNode } from 'react';
import { useFleetList } from './fleet-queries.ts';

const MAX_OPTIONS = 30;

interface CameraPickerProps {
  label: string;
  /** A camera's name. */
  value: string | null;
  onChange: (name: string | null) => void;
}

/** The server searches, so the size of the fleet does not matter. */
export function CameraPicker({ label, value, onChange }: CameraPickerProps): ReactNode {
  const [typed, setTyped] = useState('');
  const [q] = useDebouncedValue(typed === value ? '' : typed.slice(0, 200), 200);
  const { data, error, isFetching } = useFleetList({ q, limit: MAX_OPTIONS });
  const found = data?.items.map(({ name }) => name) ?? [];
  return (
    <Select
      label={label}
      placeholder="Search by name, address or label"
      searchable
      allowDeselect={false}
      value={value === '' ? null : value}
      onChange={onChange}
      onSearchChange={setTyped}
      onFocus={(event) => event.target.select()}
      data={[...new Set([...found, ...(value ? [value] : [])])]}
      filter={({ options }) => options.slice(0, found.length)}
      nothingFoundMessage={isFetching ? 'Searching…' : 'No camera matches'}
      withScrollArea={false}
      styles={{ dropdown: { maxHeight: 280, overflowY: 'auto' } }}
      error={error?.message}
    />
  );
}
