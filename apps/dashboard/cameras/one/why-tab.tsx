import { Anchor, Badge, Button, Group, List, NativeSelect, Stack, Text, TextInput } from '@mantine/core';
import { skipToken, useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { CameraEvents, CameraView, EventExplanation } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { href, useFilters } from '../../ui/address.ts';
import { Panel } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { timeText } from '../../ui/wording.ts';
import { cameraParams } from './camera-queries.ts';

const OUTCOMES: Record<EventExplanation['outcome'], { label: string; color: string }> = {
  ran: { label: 'Ran', color: 'green' },
  skipped: { label: 'Skipped', color: 'orange' },
  waiting: { label: 'Waiting', color: 'blue' },
  'not-fired': { label: 'Did not fire', color: 'gray' },
  ignored: { label: 'Ignored', color: 'red' },
};

function localNow(timeZone: string): string {
  return timeText(Date.now(), timeZone).slice(0, 19).replace(' ', 'T');
}

function Question({ camera, events }: { camera: CameraView; events: CameraEvents['items'] }): ReactNode {
  const [filters, setFilters] = useFilters();
  const asked = events.findIndex(
    ({ file, event }) => file === filters.get('file') && String(event) === filters.get('event'),
  );
  const [place, setPlace] = useState(Math.max(0, asked));
  const [at, setAt] = useState(() => filters.get('at') ?? localNow(camera.timeZone));
  const [isAhead, setIsAhead] = useState(false);
  return (
    <form
      onSubmit={(submission) => {
        submission.preventDefault();
        const ahead = at > localNow(camera.timeZone);
        setIsAhead(ahead);
        if (!ahead) setFilters({ file: events[place]?.file, event: events[place]?.event, at });
      }}
    >
      <Group gap="xs" align="flex-start">
        <NativeSelect
          label="Event"
          flex="1 1 280px"
          maw={560}
          data={events.map(({ file, event, description }, index) => ({
            value: String(index),
            label: `${description && `${description} · `}${file}, event ${event}`,
          }))}
          value={String(place)}
          onChange={({ target }) => setPlace(Number(target.value))}
        />
        <TextInput
          label={`Time in ${camera.timeZone}`}
          type="datetime-local"
          step={1}
          required
          withAsterisk={false}
          value={at}
          onChange={({ target }) => setAt(target.value)}
          error={isAhead && 'That time is in the future.'}
        />
        <Button type="submit" mt={23}>
          Explain
        </Button>
      </Group>
    </form>
  );
}

function Answer({ answer }: { answer: EventExplanation }): ReactNode {
  const { outcome, summary, reasons, caveats, entries, template, version, time, timeZone } = answer;
  return (
    <Stack component="section" aria-label="Explanation" gap="xs" style={{ overflowWrap: 'anywhere' }}>
      <Group gap="xs">
        <Badge color={OUTCOMES[outcome].color}>{OUTCOMES[outcome].label}</Badge>
        <Text size="xs" c="dimmed">
          <Time value={time} zone={timeZone} />
        </Text>
        <Anchor component={Link} href={href(['templates', template], { version })} size="xs">
          {template}
          {version !== null && ` version ${version}`}
        </Anchor>
      </Group>
      <Text size="sm" fw={600}>
        {summary}
      </Text>
      <List size="xs" listStyleType="disc">
        {reasons.map(({ message }, index) => (
          <List.Item key={index}>{message}</List.Item>
        ))}
      </List>
      {caveats.map((caveat) => (
        <Text key={caveat} size="xs" c="orange">
          {caveat}
        </Text>
      ))}
      <Text size="xs" fw={600}>
        {entries.length > 0
          ? 'Log entries near that time'
          : 'The camera logged nothing about this event within a minute of that time.'}
      </Text>
      <div>
        {entries.map((entry) => (
          <Text key={entry.id} size="xs" ff="monospace" lh={1.6}>
            <Text span inherit c="dimmed">
              <Time value={entry.time} zone={timeZone} />
            </Text>{' '}
            {entry.message}
          </Text>
        ))}
      </div>
    </Stack>
  );
}

export function WhyTab({ camera }: { camera: CameraView }): ReactNode {
  const { name } = camera;
  const [filters] = useFilters();
  const [file, event, at] = [filters.get('file') ?? undefined, filters.get('event'), filters.get('at')];
  const events = useQuery({
    queryKey: ['camera', name, 'events', camera.templates],
    queryFn: () => reply(api.GET('/api/v1/cameras/{name}/events', cameraParams(name))),
  });
  const question = event !== null && at !== null && { file, event: Number(event), at };
  const answer = useQuery({
    queryKey: ['camera', name, 'explanation', question],
    queryFn: question
      ? () =>
          reply(
            api.GET('/api/v1/cameras/{name}/explanation', { params: { path: { name }, query: question } }),
          )
      : skipToken,
    refetchOnWindowFocus: false,
  });
  return (
    <Panel title="Why did it not fire?">
      <Stack>
        <Loaded query={events} rows={2}>
          {({ items }) =>
            items.length > 0 ? (
              <Question camera={camera} events={items} />
            ) : (
              <Empty title="No events" hint="This camera has no template with an event." />
            )
          }
        </Loaded>
        {question ? (
          <Loaded query={answer}>{(found) => <Answer answer={found} />}</Loaded>
        ) : (
          <Text size="xs" c="dimmed">
            camfleet replays the inputs that the camera recorded with the files that it had at that time, and
            explains what the event did at that second.
          </Text>
        )}
      </Stack>
    </Panel>
  );
}
