import { ActionIcon, Button, Divider, Group, Popover, SimpleGrid, Stack, TextInput } from '@mantine/core';
import { Clock, ZoomOut } from 'lucide-react';
import { useState, type ReactNode, type SyntheticEvent } from 'react';
import { useTimeZone } from '../ui/time-zone.ts';
import {
  ALL_TIME,
  fromWallTime,
  isAge,
  momentOf,
  PRESETS,
  rangeText,
  wallTime,
  widened,
  type Range,
} from './time-range.ts';

interface RangeProps {
  range: Range;
  onChange: (range: Range) => void;
}

export function RangePicker({ range, onChange }: RangeProps): ReactNode {
  const [zone] = useTimeZone();
  const [opened, setOpened] = useState(false);
  const text = rangeText(range, zone);
  return (
    <Group gap={4} wrap="nowrap" maw="100%">
      <Popover
        opened={opened}
        onChange={setOpened}
        position="bottom-end"
        shadow="md"
        width={300}
        trapFocus
        returnFocus
      >
        <Popover.Target>
          <Button
            variant="default"
            leftSection={<Clock size={14} />}
            aria-label={`Time range: ${text}`}
            onClick={() => setOpened(!opened)}
          >
            {text}
          </Button>
        </Popover.Target>
        <Popover.Dropdown p="xs">
          <Choices
            range={range}
            onChange={(chosen) => {
              setOpened(false);
              onChange(chosen);
            }}
          />
        </Popover.Dropdown>
      </Popover>
      <ActionIcon
        variant="default"
        size={30}
        aria-label="Zoom out"
        title="Zoom out"
        disabled={range.since === undefined}
        onClick={() => onChange(widened(range, Date.now()) ?? {})}
      >
        <ZoomOut size={14} />
      </ActionIcon>
    </Group>
  );
}

function Choices({ range, onChange }: RangeProps): ReactNode {
  const [zone] = useTimeZone();
  const shown = (end = ''): string => wallTime(momentOf(end, Date.now()), zone);
  const [age, setAge] = useState('');
  const [from, setFrom] = useState(() => shown(range.since));
  const [to, setTo] = useState(() => shown(range.until));
  const [since, until] = [fromWallTime(from, zone), fromWallTime(to, zone)];
  const isBackwards = since >= (Number.isNaN(until) ? Date.now() : until);
  const iso = (ms: number): string | undefined => (Number.isNaN(ms) ? undefined : new Date(ms).toISOString());
  const submitting = (chosen: Range) => (event: SyntheticEvent) => {
    event.preventDefault();
    onChange(chosen);
  };
  return (
    <Stack gap="xs">
      <SimpleGrid cols={2} spacing={2}>
        {[...PRESETS].map(([preset, label]) => (
          <Button
            key={preset}
            variant={range.until === undefined && preset === (range.since ?? ALL_TIME) ? 'light' : 'subtle'}
            justify="flex-start"
            px="xs"
            onClick={() => onChange({ since: preset })}
          >
            {label}
          </Button>
        ))}
      </SimpleGrid>
      <Group component="form" gap="xs" align="flex-end" onSubmit={submitting({ since: age })}>
        <TextInput
          label="Last"
          placeholder="90m, 12h or 3d"
          flex={1}
          value={age}
          onChange={({ target }) => setAge(target.value.trim())}
        />
        <Button type="submit" variant="default" disabled={!isAge(age)}>
          Show
        </Button>
      </Group>
      <Divider />
      <Stack component="form" gap="xs" onSubmit={submitting({ since: iso(since), until: iso(until) })}>
        <TextInput
          type="datetime-local"
          step={1}
          label={`From (${zone})`}
          value={from}
          onChange={({ target }) => setFrom(target.value)}
        />
        <TextInput
          type="datetime-local"
          step={1}
          label="To (leave empty for the current time)"
          value={to}
          onChange={({ target }) => setTo(target.value)}
          error={isBackwards && 'The end must be after the start.'}
        />
        <Button type="submit" variant="default" disabled={isBackwards}>
          Show this range
        </Button>
      </Stack>
    </Stack>
  );
}
