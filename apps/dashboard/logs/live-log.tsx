import { Badge, Button, Group, Stack, Text } from '@mantine/core';
import { Pause, Play } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { LogEntry } from '#contracts';
import { Empty, Failure, Loading } from '../ui/states.tsx';
import { counted } from '../ui/wording.ts';
import { EntryDrawer } from './entry-drawer.tsx';
import { EntryList } from './entry-list.tsx';
import { useTail } from './tail.ts';

interface LiveLogProps {
  query: string;
  height?: number | string;
  /** The caller shows an entry's details itself. */
  onOpen?: (entry: LogEntry) => void;
}

/** The newest entries that match, and each new one as it is stored. */
export function LiveLog(props: LiveLogProps): ReactNode {
  const [restarts, setRestarts] = useState(0);
  return (
    <LogStream key={`${restarts} ${props.query}`} {...props} restart={() => setRestarts(restarts + 1)} />
  );
}

function LogStream({
  query,
  height = 420,
  onOpen,
  restart,
}: LiveLogProps & { restart: () => void }): ReactNode {
  const [paused, setPaused] = useState(false);
  const [reading, setReading] = useState(false);
  const [opened, setOpened] = useState<string | null>(null);
  const held = paused || reading;
  const { buffer, behind, error } = useTail(query, held);

  const [label, colour, note] = held
    ? ['Paused', 'gray', paused ? 'No entries are lost.' : 'Scroll to the top to continue.']
    : error
      ? ['Reconnecting', 'orange', 'No entries are lost.']
      : behind
        ? ['Loading', 'orange', 'There are newer entries than those shown.']
        : ['Live', 'green', 'Newest first.'];
  return (
    <Stack gap="xs">
      <Group gap="xs">
        <Badge color={colour} role="status">
          {label}
        </Badge>
        <Text size="xs" c="dimmed" flex={1}>
          {note}
          {buffer && buffer.dropped > 0 && ` Showing the last ${counted(buffer.entries.length, 'line')}.`}
        </Text>
        {behind && (
          <Button variant="default" onClick={restart}>
            Skip to latest
          </Button>
        )}
        <Button
          variant="default"
          leftSection={paused ? <Play size={14} /> : <Pause size={14} />}
          onClick={() => setPaused(!paused)}
        >
          {paused ? 'Resume' : 'Pause'}
        </Button>
      </Group>
      <Failure error={error} />
      {!buffer && !error && <Loading />}
      {buffer?.entries.length === 0 && (
        <Empty title="No log entries yet" hint="New entries appear here as they arrive." />
      )}
      {buffer && buffer.entries.length > 0 && (
        <EntryList
          entries={buffer.entries}
          height={height}
          onOpen={onOpen ?? (({ id }) => setOpened(id))}
          onScroll={(above) => setReading(above > 40)}
        />
      )}
      <EntryDrawer id={opened} onOpen={setOpened} />
    </Stack>
  );
}
