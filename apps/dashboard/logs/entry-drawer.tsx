import { Button, Drawer, Stack, Tabs } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import type { LogEntry } from '#contracts';
import { api, reply } from '../api/client.ts';
import { Loaded } from '../ui/states.tsx';
import { EntryDetails, type TermHandler } from './entry-details.tsx';
import { EntryLine } from './entry-line.tsx';
import classes from './logs.module.css';
import { RunTimeline } from './run-timeline.tsx';

const INITIAL_LINES = 10;
const MAX_LINES = 500;

interface EntryDrawerProps {
  id: string | null;
  /** With null, it closes. */
  onOpen: (id: string | null) => void;
  onTerm?: TermHandler;
}

/** One entry: its fields, the lines around it, and its run. */
export function EntryDrawer({ id, onOpen, onTerm }: EntryDrawerProps): ReactNode {
  return (
    <Drawer
      opened={id !== null}
      onClose={() => onOpen(null)}
      size={760}
      title="Log entry"
      styles={{ title: { fontWeight: 600 } }}
    >
      {id !== null && <Views key={id} id={id} onOpen={onOpen} onTerm={onTerm} />}
    </Drawer>
  );
}

function Views({ id, onOpen, onTerm }: EntryDrawerProps & { id: string }): ReactNode {
  const [lineCounts, setLineCounts] = useState({ before: INITIAL_LINES, after: INITIAL_LINES });
  const context = useQuery({
    queryKey: ['logs', 'context', id, lineCounts],
    queryFn: ({ signal }) =>
      reply(
        api.GET('/api/v1/logs/entries/{id}/context', { params: { path: { id }, query: lineCounts }, signal }),
      ),
    placeholderData: keepPreviousData,
  });
  const open = (entry: LogEntry): void => onOpen(entry.id);
  const more = (side: 'before' | 'after', shown: number, label: string): ReactNode =>
    shown >= lineCounts[side] &&
    lineCounts[side] < MAX_LINES && (
      <Button
        variant="subtle"
        onClick={() => setLineCounts({ ...lineCounts, [side]: Math.min(MAX_LINES, lineCounts[side] + 50) })}
      >
        {label}
      </Button>
    );
  return (
    <Loaded query={context}>
      {({ items }) => {
        const place = items.findIndex((item) => item.id === id);
        const entry = items[place];
        if (!entry) return null;
        return (
          <Tabs defaultValue="details" keepMounted={false}>
            <Tabs.List mb="sm">
              <Tabs.Tab value="details">Details</Tabs.Tab>
              <Tabs.Tab value="context">Nearby lines</Tabs.Tab>
              {entry.run !== null && <Tabs.Tab value="run">Event run</Tabs.Tab>}
            </Tabs.List>
            <Tabs.Panel value="details">
              <EntryDetails entry={entry} onTerm={onTerm} />
            </Tabs.Panel>
            <Tabs.Panel value="context">
              <Stack gap={0} className={classes.lines}>
                {more('before', place, 'Show earlier lines')}
                {items.map((item) => (
                  <EntryLine key={item.id} entry={item} current={item.id === id} oneCamera onOpen={open} />
                ))}
                {more('after', items.length - place - 1, 'Show later lines')}
              </Stack>
            </Tabs.Panel>
            <Tabs.Panel value="run">
              {entry.run !== null && <RunTimeline run={entry.run} camera={entry.camera} />}
            </Tabs.Panel>
          </Tabs>
        );
      }}
    </Loaded>
  );
}
