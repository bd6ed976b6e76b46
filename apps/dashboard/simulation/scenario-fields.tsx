import { Checkbox, Group, NativeSelect, Select, Stack, Text } from '@mantine/core';
import { useMemo, type ReactNode } from 'react';
import { DEFAULT_RUN_SECONDS, formatWallTime, parseWallTime, type Scenario } from '#engine';
import { LiveInput } from '../templates/form/live-input.tsx';
import { span } from '../ui/wording.ts';

const LENGTHS = [60, 300, 900, 3600, 21_600, 86_400, 604_800];

interface FieldsProps {
  scenario: Scenario;
  onChange: (part: Partial<Scenario>) => void;
}

export function PeriodFields({
  scenario: { start, seconds, timeZone, boot = true },
  onChange,
}: FieldsProps): ReactNode {
  const zones = useMemo(
    () => [...new Set([timeZone, 'UTC', ...Intl.supportedValuesOf('timeZone')])],
    [timeZone],
  );
  const lengths = [...new Set([...LENGTHS, seconds])].map((length) => ({
    value: String(length),
    label: LENGTHS.includes(length) ? span(length) : `${length} s`,
  }));
  return (
    <Group gap="xs" align="flex-end">
      <LiveInput
        type="datetime-local"
        step={1}
        label="Start time (camera clock)"
        value={start}
        onChange={(text) => {
          const wallMs = parseWallTime(text);
          if (wallMs !== null) onChange({ start: formatWallTime(wallMs) });
        }}
      />
      <Select
        label="Time zone"
        searchable
        limit={50}
        allowDeselect={false}
        data={zones}
        value={timeZone}
        onChange={(zone) => zone && onChange({ timeZone: zone })}
      />
      <NativeSelect
        label="Duration"
        data={lengths}
        value={seconds}
        onChange={(event) => onChange({ seconds: Number(event.target.value) })}
      />
      <Checkbox
        label="The camera boots at the start"
        mb={7}
        checked={boot}
        onChange={(event) => onChange({ boot: event.target.checked })}
      />
    </Group>
  );
}

const MAX_RUN_SECONDS = 86_400;

export function RunTimes({
  scenario: { runSeconds = {} },
  programs,
  onChange,
}: FieldsProps & { programs: readonly string[] }): ReactNode {
  const given = new Map(Object.entries(runSeconds));
  function set(program: string, text: string): void {
    const seconds = Number(text);
    if (!(seconds >= 0 && seconds <= MAX_RUN_SECONDS)) return;
    const others = [...given].filter(([path]) => path !== program);
    onChange({ runSeconds: Object.fromEntries(text === '' ? others : [...others, [program, seconds]]) });
  }
  return (
    <Stack gap={6}>
      <Text size="xs" c="dimmed">
        No program is really run. Enter how many seconds each program takes, to see when rules must wait for a
        free slot.
      </Text>
      {programs.map((program) => (
        <Group key={program} justify="space-between" wrap="nowrap" gap="xs">
          <Text size="xs" ff="monospace" style={{ overflowWrap: 'anywhere' }}>
            {program}
          </Text>
          <LiveInput
            type="number"
            min={0}
            max={MAX_RUN_SECONDS}
            step="any"
            w={90}
            flex="none"
            aria-label={`Run time of ${program} in seconds`}
            placeholder={String(DEFAULT_RUN_SECONDS)}
            value={String(given.get(program) ?? '')}
            onChange={(text) => set(program, text)}
          />
        </Group>
      ))}
    </Stack>
  );
}
