import { Text, Timeline } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { LogEntry } from '#contracts';
import { api, reply } from '../api/client.ts';
import { Loaded } from '../ui/states.tsx';
import { Time } from '../ui/time.tsx';
import { formatNumber } from '../ui/wording.ts';
import { levelColour } from './levels.ts';
import { printable } from './printable.ts';

const HEADINGS = new Map([
  ['input', 'An input changed'],
  ['fire', 'The event fired'],
  ['wait', 'The event had to wait'],
  ['skip', 'The event was skipped'],
  ['start', 'Started'],
  ['terminate', 'The run was terminated'],
]);

function heading({ kind, exitCode, durationMs, tag }: LogEntry): string {
  if (kind !== 'exit') return HEADINGS.get(kind ?? '') ?? printable(tag);
  const after = durationMs === null ? '' : ` after ${formatNumber(durationMs)} ms`;
  return exitCode ? `Failed with exit code ${exitCode}${after}` : `Ended${after}`;
}

/** A run from the input that set it off to its last exit. */
export function RunTimeline({ run, camera }: { run: string; camera: string }): ReactNode {
  const query = useQuery({
    queryKey: ['logs', 'run', run, camera],
    queryFn: ({ signal }) =>
      reply(api.GET('/api/v1/logs/runs/{run}', { params: { path: { run }, query: { camera } }, signal })),
  });
  return (
    <Loaded query={query}>
      {({ items }) => (
        <Timeline active={items.length} bulletSize={12} lineWidth={2}>
          {items.map((entry, index) => (
            <Timeline.Item key={entry.id} title={heading(entry)} color={levelColour(entry.level)}>
              <Text size="xs" ff="monospace" style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
                {printable(entry.message)}
              </Text>
              <Text size="xs" c="dimmed">
                {index === 0 ? (
                  <Time value={entry.time} />
                ) : (
                  `${formatNumber(Date.parse(entry.time) - Date.parse(items[0]?.time ?? entry.time))} ms after the start`
                )}
              </Text>
            </Timeline.Item>
          ))}
        </Timeline>
      )}
    </Loaded>
  );
}
