import {
  Autocomplete,
  Button,
  Chip,
  CloseButton,
  Group,
  Input,
  NativeSelect,
  Stack,
  TextInput,
} from '@mantine/core';
import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { compareNames } from '#contracts/name-order';
import { useFleetSummary } from '../../cameras/fleet-queries.ts';
import { DAYS, type SettingsForm } from './settings-form.ts';

const MAX_ROWS = 20;

interface ListProps<Row> {
  rows: Row[];
  error: string | undefined;
  onChange: (rows: Row[]) => void;
}

interface RowsProps<Row> extends ListProps<Row> {
  noun: string;
  fresh: Row;
  children: (row: Row, edit: (change: Partial<Row>) => void) => ReactNode;
}

function Rows<Row>({ rows, error, onChange, noun, fresh, children }: RowsProps<Row>): ReactNode {
  return (
    <Stack gap="xs" align="flex-start">
      {rows.map((row, index) => (
        <Group
          key={index}
          role="group"
          aria-label={`${noun} ${index + 1}`}
          gap="xs"
          align="flex-end"
          w="100%"
        >
          {children(row, (change) => onChange(rows.with(index, { ...row, ...change })))}
          <CloseButton
            aria-label={`Remove this ${noun}`}
            onClick={() => onChange(rows.toSpliced(index, 1))}
          />
        </Group>
      ))}
      {error !== undefined && <Input.Error size="sm">{error}</Input.Error>}
      <Button
        variant="default"
        leftSection={<Plus size={14} />}
        disabled={rows.length >= MAX_ROWS}
        onClick={() => onChange([...rows, fresh])}
      >
        Add a {noun}
      </Button>
    </Stack>
  );
}

export function LabelLimits(props: ListProps<SettingsForm['labelLimits'][number]>): ReactNode {
  const labels = useFleetSummary().data?.facets.filter(({ isLabel }) => isLabel) ?? [];
  const keys = labels.map(({ key }) => key);
  const usual = keys.includes('site') ? 'site' : (keys[0] ?? '');
  return (
    <Rows {...props} noun="limit by label" fresh={{ label: usual, value: '', concurrency: '5' }}>
      {({ label, value, concurrency }, edit) => (
        <>
          <NativeSelect
            label="Label"
            flex={1}
            data={[...new Set([...keys, label])].sort(compareNames)}
            value={label}
            onChange={({ target }) => edit({ label: target.value, value: '' })}
          />
          <Autocomplete
            label="Value"
            placeholder="Each value"
            flex={1}
            limit={8}
            data={labels
              .find(({ key }) => key === label)
              ?.values.map((each) => each.value)
              .sort(compareNames)}
            value={value}
            onChange={(typed) => edit({ value: typed })}
          />
          <TextInput
            label="At a time"
            w={72}
            inputMode="numeric"
            value={concurrency}
            onChange={({ target }) => edit({ concurrency: target.value })}
          />
        </>
      )}
    </Rows>
  );
}

export function Windows(props: ListProps<SettingsForm['windows'][number]>): ReactNode {
  return (
    <Rows {...props} noun="maintenance window" fresh={{ days: DAYS, from: '22:00', to: '05:00' }}>
      {({ days, from, to }, edit) => (
        <>
          <Chip.Group multiple value={days} onChange={(chosen) => edit({ days: chosen })}>
            <Group gap={4} w="100%">
              {DAYS.map((day) => (
                <Chip key={day} value={day} size="xs" radius="sm" variant="light" tt="capitalize">
                  {day}
                </Chip>
              ))}
            </Group>
          </Chip.Group>
          <TextInput
            type="time"
            label="Start"
            value={from}
            onChange={({ target }) => edit({ from: target.value })}
          />
          <TextInput
            type="time"
            label="End"
            value={to}
            onChange={({ target }) => edit({ to: target.value })}
          />
        </>
      )}
    </Rows>
  );
}
